using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>Follows a frozen model's equations, tightly, to ever later times.</summary>
internal sealed class LongRun(RoutineCache routines, CancellationToken cancellation)
{
    private const int Horizons = 14,
        MostSteps = 400_000;

    /// <summary>How long the fastest thing in a model takes, about.</summary>
    public static double TimeScale(CheckedModel model, double[] state)
    {
        MemoizedVisitor<double> value = model.At(state);
        double fastest = model
            .Transitions.Where(transition => transition is { PerPerson: true, Counted: true })
            .Select(transition => value[transition.Rate] / model.CompartmentOf(transition.Takes[0].State).Stages)
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();
        return fastest > 0 ? 1 / fastest : 1;
    }

    /// <summary>
    /// The states, and then some sums of flows so far, at times that grow eightfold. It ends when the solver can go no further,
    /// as when the model cycles or grows without bound.
    /// </summary>
    public IEnumerable<double[]> From(CheckedModel model, double[] start, params Expr[] further)
    {
        Job job = JobFrom(model, start, 100 * TimeScale(model, start), further);
        bool remembers = Graph.Nodes(model.Drivers).Exists(node => node.Op == Op.Cumulative);
        double[] carried = new double[further.Length];
        for (int horizon = 0; horizon < Horizons; horizon++, job = job with { Until = 8 * job.Until })
        {
            if (Finals(job) is not { } finals)
                yield break;
            for (int i = 0; i < further.Length; i++)
                finals[start.Length + i] += carried[i];
            yield return finals;

            // Each stretch goes on from the last, unless the rates read counts that a fresh start would forget.
            if (remembers)
                continue;
            carried = finals[start.Length..];
            job = job with { Model = job.Model with { Values = [.. model.Values, .. finals[..start.Length]] } };
        }
    }

    /// <summary>The states at one time, or null if the solver cannot get there.</summary>
    public double[]? After(CheckedModel model, double[] start, double time) =>
        Finals(JobFrom(model, start, time, []) with { MostSteps = 25 * MostSteps });

    // The start is data, so that other starts find their code compiled.
    private Job JobFrom(CheckedModel model, double[] start, double until, Expr[] further) =>
        new(
            model with
            {
                Start = [.. start.Select((_, i) => Expr.Leaf(Op.Parameter, model.Values.Count + i))],
                Values = [.. model.Values, .. start],
            },
            routines,
            Engine.Ode,
            until
        )
        {
            Rtol = 1e-11,
            Atol = 1e-10 * Math.Min(1, start.Where(value => value > 0).DefaultIfEmpty(1).Min()),
            MostSteps = MostSteps,
            Finals = [.. start.Select((_, i) => Expr.State(i)).Concat(further).Select(value => new Quantity("", value))],
        };

    private double[]? Finals(Job job)
    {
        var block = new ResultBlock(job.Cells, 1) { Count = 1 };
        try
        {
            Plan.For(job).Simulator<OneLane>(_ => cancellation.ThrowIfCancellationRequested()).Run(block);
            return block.OfRun(0, 0, job.Cells);
        }
        catch (ComputationException failure)
            when (failure.Diagnostics[0].Kind is ErrorCode.SolverFailed or ErrorCode.Overflow or ErrorCode.Chatter)
        {
            return null;
        }
        catch (ComputationException failure) when (failure.Diagnostics[0].Kind == ErrorCode.BadRate)
        {
            throw new NoSuchFigureException($"In the long run a rate turns negative or undefined, on line {failure.Diagnostics[0].Line}.");
        }
    }
}
