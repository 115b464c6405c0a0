using Kermack.Engines;

namespace Kermack.Inference;

/// <summary>Runs a job with no chance in it at many points, one in each lane. A point that fails spoils no other. It is for one thread.</summary>
internal sealed class BatchSolver(FittingProblem problem, Plan plan)
{
    private const int LargestForFullWidth = 5000,
        MostCellsForFullWidth = 50_000;

    private readonly int capacity = plan.Job.Cells > MostCellsForFullWidth ? 16 : 64;
    private readonly Dictionary<int, Simulator> simulators = [];
    private readonly List<double[]> points = [];
    private ResultBlock? one,
        many;

    /// <summary>Gives each point's cells, or why it has none.</summary>
    public (double[]? Cells, ComputationException? Failure)[] At(IReadOnlyList<double[]> all)
    {
        var results = new (double[]?, ComputationException?)[all.Count];
        for (int first = 0; first < all.Count; first += capacity)
        {
            List<double[]> batch = [.. all.Skip(first).Take(capacity)];
            ComputationException? failure = Attempt(batch);
            for (int run = 0; run < batch.Count; run++)
            {
                // A failure ends its whole batch, and seldom comes alone. So the others are run one by one, and none more than twice.
                ComputationException? own = failure is null || failure.Run == run ? failure : Attempt([batch[run]]);
                results[first + run] =
                    own is not null ? (null, own)
                    : failure is null ? (BlockFor(batch.Count).OfRun(run, 0, plan.Job.Cells), null)
                    : (BlockFor(1).OfRun(0, 0, plan.Job.Cells), null);
            }
        }
        return results;
    }

    // Each width must be compiled, which costs a small job more than idle lanes do.
    private bool IsSmall => plan.Layout.Size < LargestForFullWidth && plan.Job.Cells <= MostCellsForFullWidth;

    private ResultBlock BlockFor(int runs)
    {
        ResultBlock Make(int room) => new(plan.Job.Cells, room) { Vary = (run, values) => problem.Fill(points[(int)run], values) };
        return runs == 1 && !IsSmall ? one ??= Make(1) : many ??= Make(capacity);
    }

    private ComputationException? Attempt(List<double[]> batch)
    {
        int bits = IsSmall ? problem.Workers.VectorBits : problem.Workers.BitsFor(batch.Count);
        if (!simulators.TryGetValue(bits, out Simulator? simulator))
            simulators[bits] = simulator = plan.Simulator(bits, _ => problem.Workers.Cancellation.ThrowIfCancellationRequested());
        points.Clear();
        points.AddRange(batch);
        ResultBlock block = BlockFor(batch.Count);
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
