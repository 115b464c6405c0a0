using Kermack.Dynamics;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>A model's equilibria, and which of them is its endemic state.</summary>
internal sealed class LongTermStates
{
    private readonly Analyst analyst;

    public LongTermStates(Analyst analyst)
    {
        this.analyst = analyst;
        Equilibria = new(analyst.IsPeriodic ? DiseaseFreeCycle : Search);
        Endemic = analyst.Figure(FindEndemic);
    }

    public LazyResult<EquilibriumSet> Equilibria { get; }

    /// <summary>The stable equilibrium with the most infection, or else an unstable one. Null if the infection dies out.</summary>
    public LazyResult<SteadyState?> Endemic { get; }

    public double InfectionIn(double[] state) =>
        state.Where((count, each) => analyst.Infection.Carries(each) && !double.IsNaN(count)).Sum(Math.Abs);

    /// <summary>
    /// A formula's value at the endemic state, or at the disease-free one if the infection dies out. An unstable endemic state counts
    /// only where the infection can invade, and so cycles around it.
    /// </summary>
    public double LevelOf(Expr formula)
    {
        bool persists = Endemic.Value is { } endemic && (endemic.IsStable != false || analyst.Numbers["r_control"].Value > 1);
        return analyst.Model.At(persists ? Endemic.Value!.State : analyst.UnderControl.Value)[formula];
    }

    private EquilibriumSet Search()
    {
        analyst.RequireConstantRates();
        LazyResult<double[]> atRest = analyst.UnderControl;
        return EquilibriumSearch.Find(analyst.Model, analyst.Start, atRest.Reason is null ? [atRest.Value] : [], analyst.Cancellation);
    }

    // A forced model has no equilibrium with infection. Its disease-free state is judged by the Floquet exponent.
    private EquilibriumSet DiseaseFreeCycle()
    {
        PeriodicLinearisation invasion = analyst.PeriodicControl!.Value;
        double exponent = invasion.GrowthRate;
        return new([new SteadyState(invasion.State, [exponent], exponent == 0 ? null : exponent < 0, IsIsolated: true)], null);
    }

    private SteadyState? FindEndemic()
    {
        analyst.RequireConstantRates();
        if (
            Equilibria
                .Value.All.Where(each => InfectionIn(each.State) > 0)
                .MaxBy(each => (each.IsStable == true, each.IsStable is null, InfectionIn(each.State))) is
            { } found
        )
            return found;

        // With nobody to replace the susceptible, the end is certain and needs no long run.
        bool isReplenished =
            analyst.Populations.CanReinfect
            || analyst.Model.Transitions.Any(each =>
                each.Changes.Sum(change => analyst.Populations.OwnerOf(change.State) < 0 ? 0 : change.Count) > 0
            );
        if (!isReplenished && analyst.Populations.All.Count > 0 && analyst.Numbers["final_size"].Reason is null)
            return null;
        return analyst.Outbreak.FateOfInfection(analyst.DiseaseFree.State) switch
        {
            Fate.DiesOut => null,
            Fate.PersistsAsPopulationGrows => throw new NoSuchFigureException(
                "The infection persists, but the population grows without end, so nothing is steady."
            ),
            Fate.PersistsAsPopulationShrinks => throw new NoSuchFigureException(
                "The infection persists, but the population shrinks without end, so nothing is steady."
            ),
            Fate.Persists => throw new NoSuchFigureException(
                "The infection persists as far ahead as the equations can be followed, but no steady state with infection was found."
            ),
            _ => throw new NoSuchFigureException(
                "No steady state with infection was found, and the equations cannot be followed far enough to say what happens."
            ),
        };
    }
}
