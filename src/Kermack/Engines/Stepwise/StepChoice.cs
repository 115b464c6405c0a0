using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Stepwise;

/// <summary>Picks a step that is small beside a model's rates, by watching them along a quick solution of its equations.</summary>
internal static class StepChoice
{
    // The bias of a fixed step is about half the rate times the step.
    private const double Fine = 0.01,
        Coarse = 0.05,
        ManySteps = 50_000;

    /// <summary>The job's own first run stands for all of its runs.</summary>
    public static double For(Job job, CancellationToken cancellation)
    {
        CheckedModel model = job.Model;
        Expr[] slopes = model.Slopes();
        MemoizedVisitor<Expr> alongPath = Derivative.Along(leaf =>
            leaf.Op == Op.Time ? Expr.One
            : leaf.Op == Op.State ? slopes[leaf.Index]
            : Expr.Zero
        );
        static Expr Largest(IEnumerable<Expr> values) =>
            Expr.Fold(Op.Max, values.Select(value => Expr.If(Expr.Abs(value) < double.PositiveInfinity, Expr.Abs(value), 0)), Expr.Zero);
        Expr exit = Largest(
            model
                .Transitions.Where(transition => transition.PerPerson)
                .GroupBy(transition => transition.Takes[0].State)
                .Select(exits => Expr.Sum(exits.Select(transition => transition.Rate)))
        );

        // Exits alone miss growth, total flows and variables. How fast the slopes themselves change shows those.
        Expr[][] parts = [slopes[..model.PeopleStates], .. slopes[model.PeopleStates..].Select(slope => new[] { slope })];
        Expr[] watched = [exit, .. parts.SelectMany(part => new[] { Largest(part), Largest(part.Select(slope => alongPath[slope])) })];
        const int Rows = 1000;
        var pilot = new Job(model, job.Routines, Engine.Ode, job.Until)
        {
            Vary = job.Vary,
            Rtol = 1e-6,
            Atol = job.Atol,
            RowTimes = [.. Enumerable.Range(0, Rows + 1).Select(row => row == Rows ? job.Until : job.Until * row / Rows)],
            Columns = [.. watched.Select(value => new Quantity("", value))],
        };
        var block = new ResultBlock(pilot.Cells, 1) { Count = 1 };
        Plan.For(pilot).Simulator<OneLane>(_ => cancellation.ThrowIfCancellationRequested()).Run(block);

        double Most(int column) => Enumerable.Range(0, Rows + 1).Max(row => block[row * watched.Length + column][0]);
        double rate = Most(0);
        for (int column = 1; column < watched.Length; column += 2)
            if (Most(column) > 0)
                rate = Math.Max(rate, Math.Min(Most(column + 1) / Most(column), Rows / job.Until));
        double step = Math.Clamp(job.Until / ManySteps, Math.Min(Fine / rate, job.Until), Math.Min(Coarse / rate, job.Until));
        step = RoundDown(Math.Min(step, Math.Min(1, job.Until / 100)));
        StepLimit.CheckChosen(job with { Dt = step }, rate);
        return step;
    }

    /// <summary>The largest of 1, 2 and 5 times a power of ten that is not above a value.</summary>
    public static double RoundDown(double value)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(value * (1 + 1e-9)))),
            digit = value * (1 + 1e-9) / power;
        return Rounding.Tidy(
            power
                * (
                    digit >= 5 ? 5
                    : digit >= 2 ? 2
                    : 1
                )
        );
    }
}
