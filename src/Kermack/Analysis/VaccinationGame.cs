using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack;

/// <summary>
/// Vaccination as a game, after Bauch and Earn (2004). Before a vanishingly small introduction, each susceptible host may take
/// a perfect vaccine. Costs are per susceptible host, in units of the cost of one infection. Immutable.
/// </summary>
public sealed class VaccinationGame
{
    // The introduction, as a share of the population.
    private const double Seed = 1e-13;
    private const int CurvePoints = 40;

    private readonly Analyst analyst;
    private readonly Func<CheckedModel, OutbreakCourse> outbreakOf;
    private readonly double[] clean;
    private readonly int[] eligible;

    internal VaccinationGame(Analyst analyst, double vaccineCost, Func<CheckedModel, OutbreakCourse> outbreakOf)
    {
        if (!(vaccineCost >= 0 && double.IsFinite(vaccineCost)))
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"--vaccine-cost is {Wording.Number(vaccineCost)}.",
                "It is the cost of the vaccine over the cost of the infection, such as 0.1."
            );
        (this.analyst, this.outbreakOf, VaccineCost) = (analyst, outbreakOf, vaccineCost);
        clean = analyst.Figure(() => analyst.DiseaseFree.WithStartingImmunity()).Value;
        eligible =
        [
            .. analyst
                .Model.Transitions.Where(transition => analyst.Infection.NewCases(transition) > 0)
                .SelectMany(transition => transition.Changes)
                .Where(change => change.Count < 0 && !analyst.Infection.Carries(change.State) && analyst.Populations.IsHost(change.State))
                .Select(change => change.State)
                .Distinct(),
        ];
        if (analyst.Numbers["final_size"].Reason is { } reason)
            throw new NoSuchFigureException(reason);
        if (!(eligible.Sum(state => analyst.Start[state]) > 0))
            throw new NoSuchFigureException("Nobody is susceptible at the start.");

        double Growth(double coverage) => Invasion(coverage).GrowthRate;
        if (Growth(1) > 0 || analyst.Outbreak.HasImports)
            throw new NoSuchFigureException("Infection goes on however many are vaccinated.");
        HerdCoverage = Invasion(0).Spreads ? Math.Round(Roots.Bracket(Growth, 0, 1, 1e-14).Second, 12) : 0;
        double[] coverages =
            [.. Enumerable.Range(0, CurvePoints + 1).Select(i => HerdCoverage * ((double)i / CurvePoints)).Append(1).Distinct()],
            risks = [.. coverages.Select(Risk)];
        double Cost(double coverage, double risk) => vaccineCost * coverage + (1 - coverage) * risk;
        Curve = new Table(
            coverages.Length,
            [
                Data.TableColumn.Number("coverage", i => coverages[i]),
                Data.TableColumn.Number("risk", i => risks[i]),
                Data.TableColumn.Number("cost", i => Cost(coverages[i], risks[i])),
            ]
        );

        int content = Array.FindIndex(risks, risk => risk <= vaccineCost);
        NashCoverage =
            content == 0 ? 0
            : vaccineCost == 0 ? HerdCoverage
            : Roots.Bracket(coverage => Risk(coverage) - vaccineCost, coverages[content - 1], coverages[content], 1e-11).Second;
        NashCost = Cost(NashCoverage, content == 0 ? risks[0] : vaccineCost);

        // The last thousandth below the threshold is left to its end point, since outbreaks there take all but for ever.
        int best = Enumerable.Range(0, coverages.Length).MinBy(i => Cost(coverages[i], risks[i]));
        double refined = Roots.Minimum(
            coverage => Cost(coverage, Risk(coverage)),
            coverages[Math.Max(0, best - 1)],
            Math.Min(0.999 * HerdCoverage, coverages[Math.Min(best + 1, coverages.Length - 1)]),
            1e-6
        );
        OptimalCoverage = Cost(refined, Risk(refined)) < Cost(coverages[best], risks[best]) - 1e-10 ? refined : coverages[best];
        OptimalCost = Cost(OptimalCoverage, Risk(OptimalCoverage));
    }

    /// <summary>The cost of the vaccine over the cost of the infection.</summary>
    public double VaccineCost { get; }

    /// <summary>The coverage that self-interest reaches: where an unvaccinated person's risk equals the vaccine's cost.</summary>
    public double NashCoverage { get; }

    /// <summary>The coverage with the least cost for everyone together.</summary>
    public double OptimalCoverage { get; }

    /// <summary>The least coverage that prevents an outbreak.</summary>
    public double HerdCoverage { get; }

    /// <summary>The mean cost under self-interest.</summary>
    public double NashCost { get; }

    /// <summary>The least mean cost.</summary>
    public double OptimalCost { get; }

    /// <summary>The cost under self-interest over the least cost. It is 1 where they are equal.</summary>
    public double PriceOfAnarchy => NashCost == OptimalCost ? 1 : NashCost / OptimalCost;

    /// <summary>At each <c>coverage</c>, an unvaccinated person's <c>risk</c> and the mean <c>cost</c>.</summary>
    public Table Curve { get; }

    private (CheckedModel Model, double[] State) Vaccinated(double coverage)
    {
        double[] vaccinated = [.. clean.Select((count, state) => eligible.Contains(state) ? coverage * count : 0)];
        return (Bystanders.Add(analyst.Model, analyst.Infection, vaccinated), [.. clean.Zip(vaccinated, (count, safe) => count - safe)]);
    }

    private DiseaseFreeLinearisation Invasion(double coverage)
    {
        (CheckedModel model, double[] state) = Vaccinated(coverage);
        return new DiseaseFreeLinearisation(model, analyst.Infection, state, analyst.Populations.IsHost);
    }

    private double Risk(double coverage)
    {
        if (coverage >= HerdCoverage - 1e-9)
            return 0;
        (CheckedModel model, double[] state) = Vaccinated(coverage);
        double exposed = eligible.Sum(i => state[i]);
        int[] carriers = [.. Enumerable.Range(0, state.Length).Where(analyst.Infection.Carries)],
            present = [.. carriers.Where(i => analyst.Start[i] > 0)];
        foreach (int i in present.Length > 0 ? present : carriers)
            state[i] = Seed * exposed;
        double[] ever = outbreakOf(model).EverInfected(state);
        return analyst.Populations.All.Index().Where(each => !each.Item.IsVector).Sum(each => ever[each.Index]) / exposed;
    }
}
