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
    private readonly Course course;
    private readonly Distribution distribution;
    private readonly double[] meanAtLastRow;

    private MasterSummary(Job job)
    {
        MasterPlan.RequireFewStates(job.Model, Distribution.MostStates);
        (this.job, quantities, meanAtLastRow) = (job, [.. job.Columns, .. job.Finals], new double[job.Model.Flows.Count]);
        if (
            quantities.FirstOrDefault(quantity =>
                FlowOf(quantity.Value) is null && Graph.Nodes(quantity.Value).Exists(node => node.Op == Op.Cumulative)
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
            quantities.Select(quantity => FlowOf(quantity.Value) is null ? quantity.Value : Expr.Zero)
        );
        frame = new Frame(plan.Kernel, 1);
        course = new Course(plan, frame.Slots);
        course.Begin(new Block(1, 1), 0);
        distribution = new Distribution(plan, frame.Slots);
        plan.Mover = distribution.Apply;
    }

    public static (Spread[] Cells, double ErrorBound, Findings Findings) Of(Job job, Workers workers)
    {
        var summary = new MasterSummary(job);
        return (summary.Solve(workers), summary.distribution.Lost, summary.plan.Findings);
    }

    private static int? FlowOf(Expr value) =>
        value.Op == Op.Cumulative ? value.Index
        : value is { Op: Op.Subtract, A.Op: Op.Cumulative, B.Op: Op.CumulativeAtLastRow } && value.A.Index == value.B.Index ? value.A.Index
        : null;

    private Spread[] Solve(Workers workers)
    {
        double* f = frame.Slots;
        Spread[] cells = [.. Enumerable.Repeat(Spread.Undefined, job.Cells)];
        course.Settle();
        for (int row = 0; ;)
        {
            double now = f[Kernel.Time];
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
            f[Kernel.Time] = next;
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
        int?[] flows = [.. quantities.Skip(first).Take(cells.Length).Select(quantity => FlowOf(quantity.Value))];
        bool[] isKnown =
        [
            .. flows.Select(
                (flow, i) =>
                    flow is null || (quantities[first + i].Value.Op == Op.Cumulative ? distribution.IsFixedByState[flow.Value] : isFirstRow)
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
                    Mean =
                        distribution.MeanMoved[flows[i]!.Value]
                        - (quantities[first + i].Value.Op == Op.Cumulative ? 0 : meanAtLastRow[flows[i]!.Value]),
                };
        }
    }
}
