using Kermack.Engines;

namespace Kermack.Inference;

/// <summary>Runs a job with no chance in it at many points, one in each lane. A point that fails spoils no other. It is for one thread.</summary>
internal sealed class Curves
{
    private const int Capacity = 64,
        LargestForFullWidth = 5000;

    private readonly Problem problem;
    private readonly Plan plan;
    private readonly Dictionary<int, Simulator> simulators = [];
    private readonly Block block;
    private readonly List<double[]> points = [];

    public Curves(Problem problem, Plan plan)
    {
        (this.problem, this.plan) = (problem, plan);
        block = new Block(plan.Job.Cells, Capacity) { Vary = (run, values) => problem.Fill(points[(int)run], values) };
    }

    /// <summary>Gives each point's cells, or why it has none.</summary>
    public (double[]? Cells, ComputationException? Failure)[] At(IReadOnlyList<double[]> all)
    {
        var results = new (double[]?, ComputationException?)[all.Count];
        for (int first = 0; first < all.Count; first += Capacity)
        {
            List<int> pending = [.. Enumerable.Range(first, Math.Min(Capacity, all.Count - first))];
            while (pending.Count > 0 && Attempt(pending.ConvertAll(i => all[i])) is { Run: { } failed } failure)
            {
                results[pending[(int)failed]] = (null, failure);
                pending.RemoveAt((int)failed);
            }
            for (int run = 0; run < pending.Count; run++)
                results[pending[run]] = (block.OfRun(run, 0, plan.Job.Cells), null);
        }
        return results;
    }

    private ComputationException? Attempt(List<double[]> batch)
    {
        // Each width must be compiled, which costs a small model more than idle lanes do.
        int bits = plan.Kernel.Size < LargestForFullWidth ? problem.Workers.VectorBits : problem.Workers.BitsFor(batch.Count);
        if (!simulators.TryGetValue(bits, out Simulator? simulator))
            simulators[bits] = simulator = plan.Simulator(bits, _ => problem.Workers.Cancellation.ThrowIfCancellationRequested());
        points.Clear();
        points.AddRange(batch);
        block.Count = batch.Count;
        try
        {
            simulator.Run(block);
            return null;
        }
        catch (ComputationException failure)
        {
            return failure;
        }
    }
}
