using Kermack.Cli.Frame;
using Kermack.Data;
using Kermack.Dynamics.Bifurcations;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Cli.Bifurcations;

/// <summary>The quantities that a bifurcation diagram draws and writes.</summary>
internal sealed class DiagramColumns
{
    private const int MostPanels = 4;

    private readonly FreeParameter parameter;

    /// <param name="parameter">What is varied, and in which model.</param>
    /// <param name="text">The value of <c>--columns</c>, if it was given.</param>
    public DiagramColumns(FreeParameter parameter, string? text)
    {
        this.parameter = parameter;
        CheckedModel model = parameter.Model.Checked;
        List<Quantity> written = text is null
            ? [.. model.Reported.Where(quantity => !quantity.Value.DependsOn(Depends.Flows))]
            : new RunSetup(parameter.Model, new RunOptions { Columns = text, Until = 1 }, null, default).Columns();
        Drawn =
            text is null && InfectedTotal(model) is { } infected ? [infected] : [.. written.DistinctBy(each => each.Name).Take(MostPanels)];
        All = [.. written.Concat(Drawn).DistinctBy(quantity => quantity.Name)];
    }

    public List<Quantity> Drawn { get; }

    /// <summary>The table's columns, which include those that are drawn.</summary>
    public List<Quantity> All { get; }

    /// <summary>Refuses a column that has no value at an equilibrium.</summary>
    public void RequireStateFunctions()
    {
        if (All.Find(quantity => quantity.Value.DependsOn(Depends.Flows)) is { } count)
            throw Usage.Error(
                $"The column '{count.Name}' counts a flow over time, so it has no value at an equilibrium.",
                "Write the flow's rate instead, as in --columns \"beta * S * I / N\"."
            );
    }

    /// <summary>An evaluator at a point of a branch.</summary>
    public MemoizedVisitor<double> At(double[] point, double time) =>
        ReferenceEvaluator.At(leaf =>
            leaf.Op switch
            {
                Op.State => point[leaf.Index],
                Op.Parameter => leaf.Index == parameter.Leaf ? point[^1] : parameter.Model.Checked.Values[leaf.Index],
                Op.Time => time,
                _ => parameter.Model.Checked.SwitchWithoutTimeline(leaf.Index, time),
            }
        );

    /// <summary>A name for one of the table's own columns that no quantity has, as when a compartment's starting count is varied.</summary>
    public string Unique(string name) => All.Exists(quantity => quantity.Name == name) ? Unique(name + "_") : name;

    public IEnumerable<TableColumn> InTable(Func<int, int, double> cell) =>
        All.Select((quantity, column) => TableColumn.Number(quantity.Name, row => cell(row, column)));

    // Vectors and free pathogen are in other units than people, so they count only if nothing else is infected.
    private static Quantity? InfectedTotal(CheckedModel model)
    {
        var infection = Infection.Of(model);
        List<StratifiedCompartment> infected = [.. model.Families.Where(family => infection.Carries(family.Members[0].FirstState))];
        if (infected.Exists(family => family.Members[0].InPopulation))
            infected.RemoveAll(family => !family.Members[0].InPopulation);
        return infected.Count == 0
            ? null
            : new Quantity(string.Join(" + ", infected.Select(family => family.Name)), Expr.Sum(infected.Select(family => family.Count)));
    }
}
