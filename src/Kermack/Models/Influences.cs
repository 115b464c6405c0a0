namespace Kermack.Models;

/// <summary>
/// Finds which compartments and variables drive a rate, by trying it at ordinary values. A place drives a rate if it
/// raises the rate by itself: I drives <c>beta * I / N</c>, but R does not, and nor does V in <c>I * (1 + V)</c>.
/// Places are numbered as the compartments and then the variables, each with all of its groups.
/// </summary>
internal sealed class Influences
{
    private readonly CheckedModel model;
    private readonly double[] parameters,
        times;
    private readonly int[] placeOfState,
        statesOfPlace;
    private readonly double[] start;
    private readonly HashSet<int> live;
    private readonly double unit;

    public Influences(CheckedModel model)
    {
        this.model = model;
        statesOfPlace =
        [
            .. model.Families.Select(family => family.Members.Sum(member => member.Stages)),
            .. model.Variables.CountBy(variable => variable.Cell.Family).Select(each => each.Value),
        ];
        placeOfState = [.. statesOfPlace.SelectMany((states, place) => Enumerable.Repeat(place, states))];

        // Levels are thousandths of the population, so that a model in fractions is tried in fractions.
        unit = Reference.WithParameters(model.Values)[model.StartingPopulation] is var people and > 0 ? people / 1000 : 1;

        // Slightly off their values, so that a route which happens to be shut, by a 0 or by 1 - 1, is still seen.
        parameters = [.. model.Values.Select(value => value == 0 ? 1e-3 : value * 0.999)];
        start = model.StartingState();

        // A variable that no count bears on, such as a contact rate that decays, is a parameter in all but name.
        ILookup<int, int> readers = model
            .Variables.SelectMany(variable =>
                Graph.Nodes(variable.Slope).Where(node => node.DependsOn(Depends.State) && node.IsLeaf).Select(node => (node, variable))
            )
            .ToLookup(each => each.node.Op == Op.State ? placeOfState[each.node.Index] : 0, each => placeOfState[each.variable.State]);
        live = Numerics.Perron.Reach(Enumerable.Range(0, model.Families.Count), place => readers[place]);
        double end = model.Until is null ? 100 : Reference.WithParameters(model.Values)[model.Until];
        times = [0, 0.371 * end, 0.713 * end, end];
    }

    public int PlaceOf(int state) => placeOfState[state];

    /// <summary>The places that drive a formula, but for some that are known to be needed anyway.</summary>
    public List<int> Drivers(Expr formula, IReadOnlyCollection<int> except)
    {
        List<Expr> nodes = formula.DependsOn(Depends.State) ? Graph.Nodes(formula) : [];
        int[] named =
        [
            .. nodes
                .Where(node => node.Op == Op.State)
                .Select(node => placeOfState[node.Index])
                .Where(live.Contains)
                .Distinct()
                .Except(except)
                .Order(),
        ];
        var drivers = new SortedSet<int>();
        foreach (
            double time in named.Length == 0 ? []
            : formula.DependsOn(Depends.Time | Depends.Switches) ? times
            : times[..1]
        )
        {
            // Raising a weak driver also raises N, which can hide it. So look again once the drivers found so far are silent.
            var silent = new HashSet<int>();
            while (DriversBeside(silent, formula, time, named, except) is { Length: > 0 } found)
                silent.UnionWith(found);
            drivers.UnionWith(silent);
        }
        return [.. drivers];
    }

    private int[] DriversBeside(HashSet<int> silent, Expr formula, double time, int[] named, IReadOnlyCollection<int> except)
    {
        double At(Func<int, double> level) => Evaluate(formula, time, place => except.Contains(place) ? 500
                : silent.Contains(place) ? 0
                : level(place));
        static bool Exceeds(double higher, double lower) => higher > lower + 1e-11 * Math.Abs(lower);
        double usual = At(_ => 1);
        int[] raising = [.. named.Except(silent).Where(place => Exceeds(At(other => other == place ? 2 : 1), usual))];
        double without = At(other => raising.Contains(other) ? 0 : 1);
        return
        [
            .. raising.Where(place =>
                Exceeds(At(other => other != place && raising.Contains(other) ? 0 : 1), double.IsNaN(without) ? 0 : without)
            ),
        ];
    }

    private double Evaluate(Expr formula, double time, Func<int, double> level) =>
        Reference.At(leaf =>
            leaf.Op switch
            {
                Op.Parameter => parameters[leaf.Index],
                Op.Switch => model.SwitchWithoutTimeline(leaf.Index, time),
                Op.Time => time,
                Op.State when !live.Contains(placeOfState[leaf.Index]) => start[leaf.Index] == 0 ? 1e-3 : start[leaf.Index],
                Op.State => unit * level(placeOfState[leaf.Index]) / statesOfPlace[placeOfState[leaf.Index]],
                _ => 0,
            }
        )[formula];
}
