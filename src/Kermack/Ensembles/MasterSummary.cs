using System.Runtime.CompilerServices;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Master;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Ensembles;

/// <summary>
/// Fills a job's cells from the master equation: what infinitely many runs would give. A peak belongs to a whole path,
/// which the equation does not follow, so peaks stay undefined, as does the spread of a flow that the state does not fix.
/// </summary>
internal sealed unsafe class MasterSummary
{
    private readonly Job job;
    private readonly Quantity[] quantities;
    private readonly MasterPlan plan;
    private readonly Frame frame;
    private readonly RunState course;
    private readonly StateDistribution distribution;
    private readonly double[] meanAtLastRow;

    private MasterSummary(Job job)
    {
        MasterPlan.RequireFewStates(job.Model, StateDistribution.MostStates);
        (this.job, quantities, meanAtLastRow) = (job, [.. job.Columns, .. job.Finals], new double[job.Model.Flows.Count]);
        if (
            quantities.FirstOrDefault(quantity =>
                FlowsOf(quantity.Value) is null && Graph.Nodes(quantity.Value).Exists(node => node.Op == Op.Cumulative)
            ) is
            { } mixed
        )
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                $"The master engine follows the counts, not the flows, so it cannot compute '{mixed.Name}'.",
                "Report new(flow) or cumulative(flow) by itself, or use --engine exact."
            );
        plan = new MasterPlan(
            job with
            {
                Peaks = [],
            },
            quantities.Select(quantity => FlowsOf(quantity.Value) is null ? quantity.Value : Expr.Zero)
        );
        frame = new Frame(plan.Layout, 1);
        course = new RunState(plan, frame.Slots);
        course.Begin(new ResultBlock(1, 1), 0);
        distribution = new StateDistribution(plan, frame.Slots);
        plan.Mover = distribution.Apply;
    }

    public static (Spread[] Cells, double ErrorBound, RunWarnings Findings) Of(Job job, Workers workers)
    {
        var summary = new MasterSummary(job);
        return (summary.Solve(workers), summary.distribution.Lost, summary.plan.Findings);
    }

    // The flows that a quantity adds up, if it is a count so far or since the last row.
    private static int[]? FlowsOf(Expr value)
    {
        static int[]? Summed(Expr sum, Op kind) =>
            Graph.Nodes(sum) is var nodes && nodes.TrueForAll(node => node.Op == kind || node.Op == Op.Add)
                ? [.. nodes.Where(node => node.IsLeaf).Select(node => node.Index)]
                : null;
        return value.Op != Op.Subtract ? Summed(value, Op.Cumulative)
            : Summed(value.A!, Op.Cumulative) is { } flows && flows.AsSpan().SequenceEqual(Summed(value.B!, Op.CumulativeAtLastRow)) ? flows
            : null;
    }

    private Spread[] Solve(Workers workers)
    {
        double* f = frame.Slots;
        Spread[] cells = [.. Enumerable.Repeat(Spread.Undefined, job.Cells)];
        course.Settle();
        for (int row = 0; ;)
        {
            double now = f[FrameLayout.Time];
            for (; plan.RowTimes[row] <= now + Rounding.Slack(now); row++)
            {
                Summarise(0, cells.AsSpan(row * job.Columns.Count, job.Columns.Count), isFirstRow: row == 0);
                distribution.MeanMoved.CopyTo(meanAtLastRow, 0);
            }
            if (now >= job.Until)
                break;
            double stop = f[plan.Stop],
                next = plan.RowTimes[row] < stop - Rounding.Slack(stop) ? plan.RowTimes[row] : stop;
            distribution.Advance(next - now, done =>
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                workers.Progress?.Report((now + done) / job.Until);
            });
            f[FrameLayout.Time] = next;
            if (next < stop)
                continue;
            course.Settle();
            distribution.ForgetRates();
        }
        Summarise(job.Columns.Count, cells.AsSpan(job.FirstFinal), isFirstRow: false);
        workers.Progress?.Report(1);
        GC.KeepAlive(frame);
        return cells;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Summarise(int first, Span<Spread> cells, bool isFirstRow)
    {
        // States with the same value are merged first, which leaves little to sort.
        var masses = new Dictionary<double, double>[cells.Length];
        int[]?[] flows = [.. quantities.Skip(first).Take(cells.Length).Select(quantity => FlowsOf(quantity.Value))];
        bool[] isKnown =
        [
            .. flows.Select(
                (flow, i) =>
                    flow is null
                    || (quantities[first + i].Value.Op == Op.Subtract ? isFirstRow : flow.All(each => distribution.IsFixedByState[each]))
            ),
        ];
        for (int i = 0; i < masses.Length; i++)
            masses[i] = [];
        ReadOnlySpan<double> probability = distribution.Probability;
        for (int state = 0; state < probability.Length; state++)
        {
            if (probability[state] == 0)
                continue;
            plan.Load(frame.Slots, distribution.States[state]);
            plan.Evaluate.Run(frame.Slots);
            for (int i = 0; i < masses.Length; i++)
            {
                if (!isKnown[i])
                    continue;
                double value = flows[i] is { } flow ? distribution.Moved(state, flow) : frame.Slots[plan.Values + first + i];
                System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(masses[i], value, out _) += probability[state];
            }
        }
        for (int i = 0; i < masses.Length; i++)
        {
            cells[i] = isKnown[i]
                ? Spread.Of(masses[i])
                : Spread.Undefined with
                {
                    Mean = flows[i]!.Sum(flow =>
                        distribution.MeanMoved[flow] - (quantities[first + i].Value.Op == Op.Subtract ? meanAtLastRow[flow] : 0)
                    ),
                };
        }
    }
}
