using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>The states that a model can be in: those that share the conserved totals of its start.</summary>
internal sealed class StateSpace
{
    private readonly List<ConservationLaw> tallyLaws;
    private readonly GradientTape? startByParameter;
    private double[] start;

    /// <param name="field">The equations.</param>
    /// <param name="followsParameter">
    /// Whether the totals are those of the model's own start, at the parameter's value in each point.
    /// </param>
    public StateSpace(VectorField field, bool followsParameter = false)
    {
        (Field, start) = (field, field.Start);
        if (followsParameter)
            startByParameter = new GradientTape([.. field.Model.Start.Select(each => field.WithNumbers[each])], field.Size + 1);
        List<ConservationLaw> laws = ConservationLaw.Of(field);
        tallyLaws = laws.FindAll(law => !field.IsLive[law.Pivot]);
        bool IsEmptyPopulation(ConservationLaw law) => IsPopulation(law) && law.TotalAt(start) == 0;
        laws.RemoveAll(law => !field.IsLive[law.Pivot]);
        HashSet<int> absent = [.. laws.Where(IsEmptyPopulation).SelectMany(law => law.States)];
        Laws = laws.FindAll(law => !IsEmptyPopulation(law));
        States = [.. Enumerable.Range(0, field.Size).Where(state => field.IsLive[state] && !absent.Contains(state))];
    }

    public VectorField Field { get; }

    /// <summary>The states that take part: all but the tallies and the populations that are empty for good.</summary>
    public int[] States { get; }

    /// <summary>The conservation laws among those.</summary>
    public List<ConservationLaw> Laws { get; }

    /// <summary>Whether a law is a sum with positive weights of states that cannot be negative.</summary>
    public bool IsPopulation(ConservationLaw law) =>
        Array.TrueForAll(law.Weights, weight => weight > 0) && !Array.Exists(law.States, state => Field.IsSigned[state]);

    /// <summary>The starting state, which fixes the totals, at a value of the parameter.</summary>
    public double[] StartAt(double parameter)
    {
        if (startByParameter is null || parameter == start[^1])
            return start;
        start = new double[Field.Size + 1];
        start[^1] = parameter;
        startByParameter.Evaluate(start);
        for (int state = 0; state < Field.Size; state++)
            start[state] = startByParameter.Value(state);
        return start;
    }

    /// <summary>Scales each population of a point to its total.</summary>
    public void Normalise(double[] point)
    {
        double[] totals = StartAt(point[^1]);
        foreach (ConservationLaw law in Laws)
            if (law.TotalAt(totals) / law.TotalAt(point) is > 0 and < double.PositiveInfinity and var factor && IsPopulation(law))
                foreach (int state in law.States)
                    point[state] *= factor;
    }

    public bool HasTotals(double[] point)
    {
        double[] totals = StartAt(point[^1]);
        foreach (ConservationLaw law in Laws)
        {
            double size = 0;
            for (int i = 0; i < law.States.Length; i++)
                size += Math.Abs(law.Weights[i]) * Field.ScaleOf(point, law.States[i]);
            if (!(Math.Abs(law.TotalAt(point) - law.TotalAt(totals)) <= 1e-10 * size))
                return false;
        }
        return true;
    }

    /// <summary>
    /// The states of an equilibrium as they are reported. A tally is NaN if it grows, and otherwise holds what its population lacks.
    /// Null if that would be negative, since the equilibrium then needs more people than there are.
    /// </summary>
    public double[]? Reported(double[] point)
    {
        double[] totals = StartAt(point[^1]),
            state = point[..^1];
        Field.Evaluate(point);
        bool isDrained = States.Any(i => Field.IsDrainable[i] && point[i] < Field.EmptyBelow);
        for (int i = 0; i < state.Length; i++)
        {
            double negligible =
                Field.IsSigned[i] ? 1e-14 * Field.Typical[i]
                : isDrained && i < Field.Model.PeopleStates ? 100 * Field.EmptyBelow
                : 0;
            state[i] =
                !Field.IsLive[i] && !Field.Rests(i, 1e-10) ? double.NaN
                : Math.Abs(state[i]) <= negligible ? 0
                : state[i];
        }
        foreach (ConservationLaw law in tallyLaws)
        {
            double total = law.TotalAt(totals),
                filled = state[law.Pivot] + total - law.TotalAt(state);
            if (double.IsNaN(filled))
                continue;
            state[law.Pivot] = Math.Abs(filled) <= 1e-12 * Math.Abs(total) ? 0 : filled;
            if (state[law.Pivot] < 0 && law.Pivot < Field.Model.PeopleStates)
                return null;
        }
        return state;
    }
}
