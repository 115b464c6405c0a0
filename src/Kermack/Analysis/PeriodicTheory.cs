using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>Sets up the invasions of a model whose rates are periodic. With seasonal births, the disease-free state is itself a cycle.</summary>
/// <param name="forced">The model with no timeline, at the values in hand.</param>
/// <param name="period">How often its rates repeat.</param>
/// <param name="analyst">The theory of the same model frozen, which gives the roles and the first guesses.</param>
/// <param name="routines">Where compiled code is kept.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class PeriodicTheory(
    CheckedModel forced,
    double period,
    Analyst analyst,
    RoutineCache routines,
    CancellationToken cancellation
)
{
    private const int MostPeriods = 40_000;

    /// <summary>Whether the disease-free state changes through the period.</summary>
    public bool IsCyclic { get; private set; }

    public PeriodicLinearisation WithNobodyImmunised() =>
        Invade(analyst.Populations.WithoutImmunisation(forced), analyst.DiseaseFree.State);

    public PeriodicLinearisation UnderControl()
    {
        LazyResult<double[]> atRest = analyst.UnderControl;
        return Invade(forced, atRest.Reason is null || !Seasonal(forced).Any() ? atRest.Value : analyst.DiseaseFree.State);
    }

    private IEnumerable<int> Seasonal(CheckedModel model)
    {
        var system = new DiseaseFreeSystem(
            model,
            analyst.Infection,
            analyst.Populations,
            new LongRun(routines, cancellation),
            cancellation
        );
        return system.Blocks.Where(block => block.Any(state => system.SlopeOf(state).DependsOn(Depends.Time))).SelectMany(block => block);
    }

    private PeriodicLinearisation Invade(CheckedModel model, double[] state)
    {
        HashSet<int> moving = [.. Seasonal(model)];
        if (moving.Count > 0)
            (state, IsCyclic) = (Cycle(model, state, moving), true);
        return new PeriodicLinearisation(
            model,
            analyst.Infection,
            period,
            state,
            moving,
            analyst.Populations.IsHost,
            routines,
            cancellation
        );
    }

    // Follows the population for ever more periods, until one more period brings it back to where it was.
    private double[] Cycle(CheckedModel model, double[] start, HashSet<int> moving)
    {
        CheckedModel clean = DiseaseFreeSystem.WithoutInfection(model, analyst.Infection) with { SwitchCount = 0, Inputs = [] };
        var longRun = new LongRun(routines, cancellation);
        double[] state = start;
        double Size(double[] counts) => moving.Sum(each => Math.Abs(counts[each]));
        for (int periods = 1; periods <= MostPeriods && longRun.After(clean, state, periods * period) is { } later; periods *= 4)
        {
            bool repeats = moving.All(each => Math.Abs(later[each] - state[each]) <= 1e-9 * Math.Abs(later[each]) + 1e-13 * Size(later));
            state = [.. state.Select((count, each) => moving.Contains(each) ? later[each] : count)];
            if (repeats)
                return state;
            if (Size(start) > 0 && Math.Abs(Math.Log10(Size(state) / Size(start))) > 12)
                break;
        }
        throw new NoSuchFigureException("With no infection the population does not settle into a cycle, so there is no periodic R0.");
    }
}
