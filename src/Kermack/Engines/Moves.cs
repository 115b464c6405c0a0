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
                $"At {plan.Model.Clock.Describe(f[Kernel.Time])}, the {(move.IsShare ? "share" : "number")} to move is {Wording.Number(amount)}.",
                move.IsShare
                    ? "A share lies between 0 and 1. Bound it with min and max."
                    : "It cannot be negative. Bound it with max(0, ...)."
            );
        }
        if (!plan.Job.Engine.CountsPeople || move.IsShare)
            return amount;
        if (!Rounding.IsWhole(amount))
            plan.Findings.NoteRoundedMove(line);
        return Rounding.Nearest(amount);
    }

    public static void Apply(Plan plan, double* f, Move move, double amount)
    {
        bool whole = plan.Job.Engine.CountsPeople;
        double* states = f + plan.Kernel.States;
        double moved = move.Source is not { } source
            ? amount
            : Take(
                new Span<double>(states + source.FirstState, source.Stages),
                amount,
                move.IsShare,
                whole,
                ref *(Streams<OneLane>*)(f + plan.Random)
            );
        if (move.Target is { } target)
            states[target.FirstState] += moved;
    }

    private static double Take(Span<double> stages, double amount, bool isShare, bool whole, ref Streams<OneLane> random)
    {
        Span<double> taken = stackalloc double[stages.Length];
        double present = 0,
            moved = 0;
        foreach (double count in stages)
            present += Math.Max(0, count);
        if (whole && !isShare && amount < present)
        {
            if (stages.Length == 1)
                taken[0] = amount;
            else
                Draws.Choose(ref random, stages, amount, taken);
        }
        else
        {
            for (int k = 0; k < stages.Length; k++)
            {
                double count = Math.Max(0, stages[k]);
                taken[k] =
                    !isShare ? (amount >= present ? count : amount * (count / present))
                    : whole ? Draws.Binomial(ref random, count, amount)
                    : amount * count;
            }
        }
        for (int k = 0; k < stages.Length; k++)
        {
            stages[k] -= taken[k];
            moved += taken[k];
        }
        return moved;
    }
}
