using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Explorer.Charting;

/// <summary>What the charts show of a model: its totals, or one group. Only these are kept of a run, however many groups there are.</summary>
internal sealed class Selection
{
    public Selection(CheckedModel model, Infection infection, string? group)
    {
        string suffix = group is null ? "" : $"[{group}]";
        bool IsChosen(string name) => name.IndexOf('[', StringComparison.Ordinal) is var open && (open < 0 ? "" : name[open..]) == suffix;
        Compartments = group is null
            ? [.. model.Families.Select(family => new Quantity(family.Name, family.Count))]
            :
            [
                .. model
                    .GroupCounts.Where(count => IsChosen(count.Name))
                    .Select(count => count with { Name = count.Name[..^suffix.Length] }),
            ];
        if (Compartments.Count == 0)
            throw new InputException(ErrorCode.BadOption, null, $"The model has no group '{group}'.", "Choose another, or the totals.");
        Others =
        [
            .. model
                .Variables.Select(variable => new Quantity(variable.Name, Expr.State(variable.State)))
                .Concat(model.Outputs)
                .Where(quantity => IsChosen(quantity.Name) || !quantity.Name.Contains('[', StringComparison.Ordinal)),
        ];

        // With a group, new cases are shown only if every kind of infection is counted by that group.
        IReadOnlyList<string> infections = infection.FlowNames;
        FlowCount[] counts = [.. model.FlowCounts.Where(count => infections.Contains(count.Cell.Family) && IsChosen(count.Name))];
        if (counts.Length > 0 && counts.DistinctBy(count => count.Cell.Family).Count() == infections.Count)
            Cases = new FlowCount(Stratum.Whole("cases"), [.. counts.SelectMany(count => count.Counters)]);

        MemoizedVisitor<double> atStart = model.At(model.StartingState());
        double Starting(Func<StratifiedCompartment, bool> counted) =>
            Compartments.Where(each => counted(model.Families.First(family => family.Name == each.Name))).Sum(each => atStart[each.Value]);
        Population = Starting(family => family.Members[0].InPopulation);
        FirstCases = Starting(family => infection.IsCase(family.Members[0].FirstState));
    }

    /// <summary>Named without the group.</summary>
    public List<Quantity> Compartments { get; }

    /// <summary>The variables and the outputs, which need not be people.</summary>
    public List<Quantity> Others { get; }

    /// <summary>All the new infections as one flow, if there are any.</summary>
    public FlowCount? Cases { get; }

    /// <summary>The people at the start, whom percentages are of.</summary>
    public double Population { get; }

    public double FirstCases { get; }
}
