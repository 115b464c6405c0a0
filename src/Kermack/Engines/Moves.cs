using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>Moves people at once, for the timeline.</summary>
internal static unsafe class Moves
{
    /// <summary>The amount of a line's move, checked, and rounded if people are whole.</summary>
    public static double Amount(Plan plan, double* f, int line)
    {
        var move = (Move)plan.Model.Timeline[line];
        double amount = f[plan.Timeline.Amounts + line];
        if (!(amount >= 0 && amount <= (move.IsShare ? 1 : double.MaxValue)))
        {
            throw new ComputationException(
                ErrorCode.BadMove,
                move.Place,
                $"At {plan.Model.Clock.Describe(f[FrameLayout.Time])}, the {(move.IsShare ? "share" : "number")} to move is {Wording.Number(amount)}.",
                move.IsShare
                    ? "A share lies between 0 and 1. Bound it with min and max."
                    : "It cannot be negative. Bound it with max(0, ...)."
            );
        }
        return move.IsShare ? amount : People(plan, amount, line);
    }

    /// <summary>Carries out a <c>set</c> line. A count changes by moves, so that engines need nothing new.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="f">The run's frame.</param>
    /// <param name="line">The line, for one of its groups.</param>
    /// <param name="alreadySet">What its other groups have set at this moment, by state. This group's values are added.</param>
    public static void Assign(Plan plan, double* f, int line, Dictionary<int, double> alreadySet)
    {
        var set = (Move)plan.Model.Timeline[line];
        double* states = f + plan.Layout.States;
        foreach ((int index, (int state, Compartment? compartment, _)) in set.Assignments.Index())
        {
            double value = f[plan.Timeline.Assigned[line] + index];
            if (!double.IsFinite(value) || (value < 0 && compartment is not null))
                throw new ComputationException(
                    ErrorCode.BadMove,
                    set.Place,
                    $"At {plan.Model.Clock.Describe(f[FrameLayout.Time])}, the new value of '{plan.Model.NameOf(state)}' is {Wording.Number(value)}.",
                    double.IsFinite(value) ? "A count cannot be negative. Bound it with max(0, ...)." : "Look for a division by zero."
                );
            if (!alreadySet.TryAdd(state, value) && alreadySet[state] != value)
                throw new ComputationException(
                    ErrorCode.BadMove,
                    set.Place,
                    $"At {plan.Model.Clock.Describe(f[FrameLayout.Time])}, this line sets '{plan.Model.NameOf(state)}' both to "
                        + $"{Wording.Number(alreadySet[state])} and to {Wording.Number(value)}, for two of its groups.",
                    "Set it on a line of its own. To add up over the groups, use sum(...)."
                );
            if (compartment is null)
            {
                states[state] = value;
                continue;
            }

            // Emptying it first needs no count, which the master equation does not have. But it would lose people's stages.
            double change = People(plan, value, line);
            if (compartment.Stages == 1 || change == 0)
                plan.ApplyMove(f, set with { IsShare = true, Routes = [new Route(compartment, null)] }, 1);
            else
                for (int stage = 0; stage < compartment.Stages; stage++)
                    change -= Math.Max(0, states[state + stage]);
            plan.ApplyMove(
                f,
                set with
                {
                    Routes = [change < 0 ? new Route(compartment, null) : new Route(null, compartment)],
                },
                Math.Abs(change)
            );
        }
    }

    private static double People(Plan plan, double amount, int line)
    {
        if (!plan.Job.Engine.CountsPeople)
            return amount;
        if (!Rounding.IsWhole(amount))
            plan.Findings.NoteRoundedMove(line);
        return Rounding.Nearest(amount);
    }

    public static void Apply(Plan plan, double* f, Move move, double amount)
    {
        double* states = f + plan.Layout.States;
        if (move.Routes is [{ Source: null, Target: var arrival }])
        {
            if (arrival is not null)
                states[arrival.FirstState] += amount;
            return;
        }

        int size = 0;
        foreach (Route route in move.Routes)
            size += route.Source!.Stages;
        Span<double> present = size <= Draws.MostOnStack ? stackalloc double[size] : new double[size],
            taken = size <= Draws.MostOnStack ? stackalloc double[size] : new double[size];
        int at = 0;
        foreach (Route route in move.Routes)
            for (int stage = 0; stage < route.Source!.Stages; stage++)
                present[at++] = states[route.Source.FirstState + stage];
        Take(present, taken, amount, move.IsShare, plan.Job.Engine.CountsPeople, ref *(Streams<OneLane>*)(f + plan.Random));

        at = 0;
        foreach (Route route in move.Routes)
        {
            for (int from = route.Source!.FirstState; from < route.Source.FirstState + route.Source.Stages; from++, at++)
            {
                states[from] -= taken[at];
                if (route.Target is not null)
                    states[route.Arrival(from)] += taken[at];
            }
        }
    }

    private static void Take(Span<double> states, Span<double> taken, double amount, bool isShare, bool whole, ref Streams<OneLane> random)
    {
        double present = 0;
        foreach (double count in states)
            present += Math.Max(0, count);
        if (whole && !isShare && amount < present)
        {
            if (states.Length == 1)
                taken[0] = amount;
            else
                Draws.Choose(ref random, states, amount, taken);
            return;
        }
        for (int k = 0; k < states.Length; k++)
        {
            double count = Math.Max(0, states[k]);
            taken[k] =
                !isShare ? (amount >= present ? count : amount * (count / present))
                : whole ? Draws.Binomial(ref random, count, amount)
                : amount * count;
        }
    }
}
