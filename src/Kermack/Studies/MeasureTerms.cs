using Kermack.Engines;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Studies;

/// <summary>Some of an experiment's points, which share a model's shape.</summary>
/// <param name="Model">The model.</param>
/// <param name="Measures">The measures, bound to it.</param>
/// <param name="Leaves">The leaf of each varied parameter.</param>
/// <param name="Values">All of the experiment's points, one after another.</param>
/// <param name="Points">Which of them are in this batch.</param>
internal sealed record PointBatch(Model Model, Measures Measures, int[] Leaves, double[] Values, int[] Points)
{
    public ReadOnlySpan<double> Point(int point) => Values.AsSpan(Points[point] * Leaves.Length, Leaves.Length);

    public void Fill(int point, Span<double> parameters)
    {
        ReadOnlySpan<double> values = Point(point);
        for (int i = 0; i < values.Length; i++)
            parameters[Leaves[i]] = values[i];
    }
}

/// <summary>Computes the measures' terms for each run, from its cells, its parameters and its point's theory. Threads may share it.</summary>
internal sealed unsafe class MeasureTerms
{
    private readonly PointBatch batch;
    private readonly double[] theory;
    private readonly Routine routine;
    private readonly int outcomes,
        keys,
        parameters,
        results;
    private int[] cells = [];

    public MeasureTerms(PointBatch batch, double[] theory)
    {
        (this.batch, this.theory, outcomes, keys) = (batch, theory, batch.Measures.Outcomes.Count, batch.Measures.TheoryKeys.Count);
        (parameters, results) = (outcomes + keys, outcomes + keys + batch.Model.Checked.Values.Count);
        routine = batch.Model.Routines.For(
            BasicBlock.Of(
                batch.Measures.Terms.Select((term, i) => (results + i, term)),
                node => node.IsLeaf,
                leaf =>
                    leaf.Index
                    + leaf.Op switch
                    {
                        Op.Slot => 0,
                        Op.HeldSlot => outcomes,
                        _ => parameters,
                    }
            )
        );
    }

    /// <summary>The job, keeping just the outcomes that the measures need.</summary>
    public Job Keeping(Job job)
    {
        List<(Measures.Kind Kind, Quantity Of)> wanted = batch.Measures.Outcomes;
        List<Quantity> Of(bool finals) =>
            [.. wanted.Where(outcome => outcome.Kind == Measures.Kind.Final == finals).Select(outcome => outcome.Of).Distinct()];
        (List<Quantity> peaks, List<Quantity> ends) = (Of(finals: false), Of(finals: true));
        job = job with { Peaks = peaks, Finals = ends };
        cells =
        [
            .. wanted.Select(outcome =>
                outcome.Kind switch
                {
                    Measures.Kind.Peak => job.FirstPeak + peaks.IndexOf(outcome.Of),
                    Measures.Kind.PeakTime => job.FirstPeakTime + peaks.IndexOf(outcome.Of),
                    _ => job.FirstFinal + ends.IndexOf(outcome.Of),
                }
            ),
        ];
        return job;
    }

    /// <summary>The terms of consecutive runs, one run after another.</summary>
    public double[] Of(long firstRun, int count, int runsPerPoint, ResultBlock? block)
    {
        int width = batch.Measures.Terms.Count;
        double[] terms = new double[count * width];
        fixed (double* memory = new double[routine.Scratch + results + width + 1])
        {
            double* frame = memory + routine.Scratch;
            var values = new Span<double>(frame + parameters, results - parameters);
            batch.Model.Checked.Values.ToArray().CopyTo(values);
            for (int run = 0; run < count; run++)
            {
                int point = (int)((firstRun + run) / runsPerPoint);
                batch.Fill(point, values);
                for (int i = 0; i < outcomes; i++)
                    frame[i] = block![cells[i]][run];
                for (int key = 0; key < keys; key++)
                    frame[outcomes + key] = theory[point * keys + key];
                routine.Run(frame);
                for (int i = 0; i < width; i++)
                    terms[run * width + i] = frame[results + i];
            }
        }
        return terms;
    }
}
