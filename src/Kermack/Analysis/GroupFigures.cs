using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>The figures of each group of hosts. Where groups are crossed, they are given by each one and for every combination.</summary>
internal sealed class GroupFigures
{
    private readonly Analyst analyst;
    private readonly List<(string Name, int[] Populations)> groups;

    public GroupFigures(Analyst analyst)
    {
        this.analyst = analyst;
        IReadOnlyList<Population> all = analyst.Populations.All;
        int[] hosts = [.. analyst.Populations.HostIndices];
        if (hosts.Length < 2)
            throw new NoSuchFigureException(
                all.Any(population =>
                    population.Susceptible.Any(each => each.Compartment.Cell.Axes.Length > 0) && population.Susceptible.Count > 1
                )
                    ? "The groups share their infected compartments. Divide those by the groups too."
                    : "There is only one population of hosts."
            );

        Stratum CellOf(int population) => all[population].Susceptible[0].Compartment.Cell;
        if (
            hosts.DistinctBy(host => CellOf(host).Family).Count() > 1
            || hosts.Any(host => all[host].Susceptible.DistinctBy(each => each.Compartment.Cell.Key).Count() > 1)
        )
        {
            groups = [.. hosts.Select(host => (all[host].Name, new[] { host }))];
            return;
        }
        Stratum whole = Stratum.Whole("", CellOf(hosts[0]).Axes);
        groups =
        [
            .. whole.Margins().Select(margin => (margin.Labels, hosts.Where(host => margin.Covers(CellOf(host))).ToArray())),
            .. hosts.Select(host => (CellOf(host).Labels, new[] { host })),
        ];
    }

    /// <summary>A group with nobody in it has none.</summary>
    public IEnumerable<(string, double)> FinalSizes() =>
        analyst.Populations.ExchangePeople
            ? throw new NoSuchFigureException("People move between the groups, so a group's infections are not a share of its own people.")
            : groups.Select(group =>
                (group.Name, group.Populations.Sum(analyst.SizeOf) > 0 ? analyst.Share(group.Populations) : double.NaN)
            );

    /// <summary>The infections that a new case causes, in all groups together. The cells of a larger group count by their people.</summary>
    public IEnumerable<(string, double)> Offspring(DiseaseFreeLinearisation linearisation)
    {
        if (
            linearisation.Strains.Count > 1
            && linearisation.Strains.SelectMany(Owners).CountBy(owner => owner).Any(owner => owner.Value > 1)
        )
            throw new NoSuchFigureException("There are several strains.");
        Dictionary<int, double> ofPopulation = linearisation
            .NewCases()
            .GroupBy(each => analyst.Populations.OwnerOf(each.State))
            .ToDictionary(cases => cases.Key, cases => cases.Sum(each => each.Weight * each.Offspring) / cases.Sum(each => each.Weight));
        double Mean(int[] populations) =>
            populations.Where(ofPopulation.ContainsKey).ToArray() is var infectable && infectable is [int only]
                ? ofPopulation[only]
                : infectable.Sum(each => analyst.SizeOf(each) * ofPopulation[each]) / infectable.Sum(analyst.SizeOf);
        return groups.Select(group => (group.Name, Mean(group.Populations)));
    }

    private IEnumerable<int> Owners(Strain strain) =>
        strain.Rows.Select(row => analyst.Populations.OwnerOf(analyst.Linearisation.States[row])).Distinct();
}
