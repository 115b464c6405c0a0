using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>A weighted sum of states that the equations keep constant.</summary>
/// <param name="States">The states in it.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Pivot">The state that it determines. That is a tally if it has any.</param>
internal sealed record ConservationLaw(int[] States, double[] Weights, int Pivot)
{
    private const int LargestForElimination = 200;

    public double TotalAt(double[] point)
    {
        double total = 0;
        for (int i = 0; i < States.Length; i++)
            total += Weights[i] * point[States[i]];
        return total;
    }

    /// <summary>The weight of each of some states, which is zero for those not in the law.</summary>
    public double[] WeightsOf(int[] states) =>
        Array.ConvertAll(states, state => Array.IndexOf(States, state) is >= 0 and var i ? Weights[i] : 0);

    /// <summary>Whether the slopes at a point leave the total unchanged.</summary>
    public bool HoldsAt(VectorField field, double[] point) => HoldsIn([Sample.At(field, point)]);

    /// <summary>
    /// An independent set of a model's linear laws. They are read from the slopes at random points and not from the stoichiometry,
    /// so births that balance deaths are seen too. A large model is only tried for populations whose plain sum is constant.
    /// </summary>
    public static List<ConservationLaw> Of(VectorField field)
    {
        var random = new Random(3);
        var samples = new List<Sample>();
        int wanted = 24 + (field.Size <= LargestForElimination ? 2 * field.Size : 0);
        for (int trial = 0; trial < 4 * wanted && samples.Count < wanted; trial++)
        {
            // Terms of different degree show best at different scales.
            double multiple = trial % 2 == 0 ? 1 : Math.Pow(10, 3 - trial / 2 % 14);
            var sample = Sample.At(field, field.RandomPoint(random, multiple, decades: trial % 3 == 0 ? 5 : 1.5));
            if (Array.TrueForAll(sample.Magnitudes, double.IsFinite))
                samples.Add(sample);
        }
        if (samples.Count == 0)
            return [];

        List<ConservationLaw> laws =
        [
            .. Populations(field, withTallies: false)
                .Concat(Populations(field, withTallies: true).Where(law => !field.IsLive[law.Pivot]))
                .Where(law => law.HoldsIn(samples)),
        ];
        if (field.Size <= LargestForElimination && samples.Count == wanted)
        {
            int[] states =
            [
                .. Enumerable.Range(0, field.Size).Except(laws.Select(law => law.Pivot)).OrderBy(state => !field.IsLive[state]),
            ];
            laws.AddRange(ByElimination(states, samples));
        }
        return laws;
    }

    // The sums over the sets of states that people move between.
    private static IEnumerable<ConservationLaw> Populations(VectorField field, bool withTallies)
    {
        int[] parent = [.. Enumerable.Range(0, field.Size)];
        int Root(int state)
        {
            while (parent[state] != state)
                state = parent[state] = parent[parent[state]];
            return state;
        }
        foreach (Transition transition in field.Model.Transitions)
            if (
                transition.Changes is [var a, var b]
                && a.Count == -b.Count
                && (withTallies || (field.IsLive[a.State] && field.IsLive[b.State]))
            )
                parent[Root(a.State)] = Root(b.State);
        return Enumerable
            .Range(0, field.Size)
            .Where(state => withTallies || field.IsLive[state])
            .GroupBy(Root)
            .Select(states => new ConservationLaw(
                [.. states],
                [.. states.Select(_ => 1.0)],
                states.FirstOrDefault(state => !field.IsLive[state], states.First())
            ));
    }

    // Gaussian elimination on each state's sampled slopes. A row that vanishes is a combination of those before it.
    private static List<ConservationLaw> ByElimination(int[] states, List<Sample> samples)
    {
        int count = samples.Count;
        double[] rowScales = Array.ConvertAll(states, state => samples[0].Magnitudes[state] is > 0 and var size ? size : 1),
            columnScales = new double[count];
        for (int k = 0; k < count; k++)
            for (int i = 0; i < states.Length; i++)
                columnScales[k] = Math.Max(Math.Max(columnScales[k], 1e-300), samples[k].Magnitudes[states[i]] / rowScales[i]);

        List<ConservationLaw> laws = [];
        List<double[]> basis = [];
        List<int> pivots = [];
        for (int i = 0; i < states.Length; i++)
        {
            // The row's tail records which combination of states it has become.
            double[] row = new double[count + states.Length];
            for (int k = 0; k < count; k++)
                row[k] = samples[k].Slopes[states[i]] / rowScales[i] / columnScales[k];
            row[count + i] = 1;
            for (int b = 0; b < basis.Count; b++)
            {
                double[] earlier = basis[b];
                double multiple = row[pivots[b]] / earlier[pivots[b]];
                for (int k = 0; k < row.Length; k++)
                    row[k] -= multiple * earlier[k];
            }
            int pivot = 0;
            for (int k = 0; k < count; k++)
                pivot = Math.Abs(row[k]) > Math.Abs(row[pivot]) ? k : pivot;
            if (Math.Abs(row[pivot]) < 1e-9)
            {
                int[] used = [.. Enumerable.Range(0, i + 1).Where(j => Math.Abs(row[count + j]) > 1e-10)];
                double[] weights = Array.ConvertAll(used, j => Tidy(row[count + j] / rowScales[j] * rowScales[i]));
                var law = new ConservationLaw(Array.ConvertAll(used, j => states[j]), weights, states[i]);
                if (law.HoldsIn(samples))
                {
                    laws.Add(law);
                    continue;
                }
            }
            if (row[pivot] != 0)
            {
                basis.Add(row);
                pivots.Add(pivot);
            }
        }
        return laws;
    }

    // Weights are nearly always simple fractions, which elimination gives only to within rounding.
    private static double Tidy(double weight) =>
        Math.Round(60 * weight) / 60 is var simple && Math.Abs(simple - weight) < 1e-8 * Math.Abs(weight) ? simple : weight;

    private bool HoldsIn(List<Sample> samples) =>
        samples.TrueForAll(sample =>
        {
            double size = 0;
            for (int i = 0; i < States.Length; i++)
                size += Math.Abs(Weights[i]) * sample.Magnitudes[States[i]];
            return Math.Abs(TotalAt(sample.Slopes)) <= 1e-13 * size;
        });

    private sealed record Sample(double[] Slopes, double[] Magnitudes)
    {
        public static Sample At(VectorField field, double[] point)
        {
            field.Evaluate(point);
            var sample = new Sample(new double[field.Size], new double[field.Size]);
            for (int state = 0; state < field.Size; state++)
                (sample.Slopes[state], sample.Magnitudes[state]) = (field.Tape.Value(state), field.Tape.Magnitude(state));
            return sample;
        }
    }
}
