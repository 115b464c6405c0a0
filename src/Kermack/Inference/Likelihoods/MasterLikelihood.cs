using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Master;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Probability;

namespace Kermack.Inference;

/// <summary>
/// The exact likelihood of a small stochastic model: the probability of every state is carried from row to row, and weighed at each by
/// the chance of what was seen. It is a particle filter with no sampling.
/// </summary>
internal sealed class MasterLikelihood : Likelihood
{
    private const double Step = 2e-3;

    public MasterLikelihood(FittingProblem problem)
        : base(problem)
    {
        CheckedModel model = problem.Model.Checked;
        if (
            model.Observations.FirstOrDefault(each => Graph.Nodes(each.First, each.Second).Exists(node => node.Op == Op.Cumulative)) is
            { } counted
        )
            throw new InputException(
                ErrorCode.EngineCannot,
                counted.Place,
                $"The master engine follows the counts, not the flows, so it cannot observe '{counted.Name}'.",
                "Use --engine exact, which filters the same model."
            );
        MasterPlan.RequireFewStates(model, StateDistribution.MostStates);
    }

    public override Action<IReadOnlyList<LikelihoodEvaluation>> Evaluator()
    {
        var plan = new MasterPlan(Problem.Job, ObservationIntervals.Arguments(Problem.Model.Checked).Select(argument => argument.Value));
        Density[] densities = Densities();
        return trials =>
        {
            foreach (LikelihoodEvaluation evaluation in trials)
            {
                Score(evaluation, plan, densities);
                if (evaluation is { NeedsSlopes: true, IsPossible: true })
                    Differentiate(evaluation, point => Score(new LikelihoodEvaluation(point), plan, densities));
            }
        };
    }

    public override void Predict(double[] point, ResidualCheck check) => new FilterLikelihood(Problem, 2000).Predict(point, check);

    // Central differences, about a point just inside the bounds.
    private void Differentiate(LikelihoodEvaluation evaluation, Func<double[], double> value)
    {
        int count = evaluation.Point.Length;
        double[] steps = [.. Problem.Unknowns.Select(unknown => Step * unknown.Stride)],
            centre =
            [.. Problem.Unknowns.Select((unknown, i) => Math.Clamp(evaluation.Point[i], unknown.Min + steps[i], unknown.Max - steps[i]))];
        double At(int sign, params int[] moved) => value([.. centre.Select((u, i) => moved.Contains(i) ? u + sign * steps[i] : u)]);
        double middle = centre.SequenceEqual(evaluation.Point) ? evaluation.Value : At(0);
        double[] bends = new double[count];
        for (int i = 0; i < count; i++)
        {
            (double below, double above) = (At(-1, i), At(1, i));
            (evaluation.Gradient[i], bends[i]) = ((above - below) / (2 * steps[i]), 2 * middle - below - above);
            evaluation.Information[i * count + i] = Math.Abs(bends[i]) / (steps[i] * steps[i]);
            for (int j = 0; j < i; j++)
                evaluation.Information[i * count + j] = evaluation.Information[j * count + i] =
                    (2 * middle - At(-1, i, j) - At(1, i, j) - bends[i] - bends[j]) / (2 * steps[i] * steps[j]);
        }
    }

    private unsafe double Score(LikelihoodEvaluation evaluation, MasterPlan plan, Density[] densities)
    {
        var frame = new Frame(plan.Layout, 1);
        double* f = frame.Slots;
        var course = new RunState(plan, f);
        try
        {
            course.Begin(new ResultBlock(1, 1) { Vary = (_, values) => Problem.Fill(evaluation.Point, values) }, 0);
            var distribution = new StateDistribution(plan, f);
            plan.Mover = distribution.Apply;
            course.Settle();
            evaluation.Value = 0;
            for (int row = 0; row < Problem.Data.Times.Length; row++)
            {
                for (double time = Problem.Data.Times[row]; time - f[FrameLayout.Time] > Rounding.Slack(time);)
                {
                    double next = time < f[plan.Stop] - Rounding.Slack(time) ? time : f[plan.Stop];
                    distribution.Advance(next - f[FrameLayout.Time], _ => Problem.Workers.Cancellation.ThrowIfCancellationRequested());
                    if ((f[FrameLayout.Time] = next) < f[plan.Stop])
                        continue;
                    course.Settle();
                    distribution.ForgetRates();
                }
                evaluation.Value += Math.Log(Weigh(distribution, plan, frame, densities, row));
            }
        }
        catch (ComputationException failure)
        {
            (evaluation.Value, evaluation.Failure) = (double.NegativeInfinity, () => failure);
        }
        GC.KeepAlive(frame);
        return evaluation.Value;
    }

    private unsafe double Weigh(StateDistribution distribution, MasterPlan plan, Frame frame, Density[] densities, int row)
    {
        double[][] data = Problem.Data.Values;
        double total = distribution.Condition(counts =>
        {
            plan.Load(frame.Slots, counts);
            plan.Evaluate.Run(frame.Slots);
            double log = 0;
            for (int series = 0; series < data.Length; series++)
            {
                (double a, double b) = (frame.Slots[plan.Values + 2 * series], frame.Slots[plan.Values + 2 * series + 1]);
                if (!double.IsNaN(data[series][row]) && double.IsNaN(log += densities[row * data.Length + series].Log(a, b)))
                    throw Unsound(series, row, a, b);
            }
            return Math.Exp(log);
        });

        // States too unlikely to follow were dropped, so a chance as small as theirs cannot be trusted.
        return total > 1e-12
            ? total
            : throw Impossible(
                Array.FindIndex(data, values => !double.IsNaN(values[row])),
                row,
                "given the rows before, its chance is below 1e-12, which the master engine cannot tell from none",
                "Try parameters nearer to the data, or allow more error in the observations."
            );
    }
}
