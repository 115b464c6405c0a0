using Kermack.Diagnostics;
using Kermack.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.Statistics;

namespace Kermack.Studies;

/// <summary>Global sensitivity, with each parameter uniform over its range.</summary>
internal sealed class Sensitivity(
    Experiment experiment,
    string[] names,
    (double Low, double High)[] ranges,
    string measure,
    long seed,
    IProgress<double>? progress
)
{
    // Points of a quasi-random set are not independent, so intervals come from whole sets, scrambled apart.
    private const int Sets = 16;
    private const long MostEvaluations = 50_000_000;

    // No run has a negative number, so this stream is nobody else's.
    private Streams<OneLane> random = Streams<OneLane>.ForRun((ulong)seed, -1);

    public SensitivityResult Compute(SensitivityMethod method, int? samples)
    {
        int k = names.Length,
            count = samples ?? (method == SensitivityMethod.Sobol ? 8192 : 2048) / (experiment.HasChance ? 8 : 1),
            least = method == SensitivityMethod.Sobol ? 4 * Sets : k + 10;
        if (count < least || count * (k + 2L) > MostEvaluations)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"--samples is {count}.",
                $"With {k} parameters it must lie between {least} and {MostEvaluations / (k + 2)}."
            );
        if (method == SensitivityMethod.Sobol)
            count = (count + Sets - 1) / Sets * Sets;
        return new SensitivityResult(
            experiment,
            seed,
            method,
            count,
            method == SensitivityMethod.Sobol ? Sobol(count / Sets) : Prcc(count)
        );
    }

    // Two samples A and B, and for each parameter A with that one taken from B. The estimators are Saltelli's (2010) and Jansen's.
    private SensitivityIndex[] Sobol(int size)
    {
        int k = names.Length;
        var units = new List<double>(Sets * size * (k + 2) * k);
        for (int set = 0; set < Sets; set++)
        {
            double[][] columns = Halton.Scrambled(2 * k, size, ref random);
            for (int sample = 0; sample < size; sample++)
                for (int swapped = 0; swapped < k + 2; swapped++)
                    for (int i = 0; i < k; i++)
                        units.Add(columns[i == swapped || swapped == k + 1 ? k + i : i][sample]);
        }
        double[] values = Evaluate([.. units]);
        double A(int sample) => values[sample * (k + 2) + k];
        double B(int sample) => values[sample * (k + 2) + k + 1];
        double[] plain = [.. Enumerable.Range(0, Sets * size).SelectMany(sample => new[] { A(sample), B(sample) })];
        double mean = plain.Mean(),
            variance = plain.Variance();

        // Each set's term is taken about the pooled index, so that the interval allows for the variance being estimated too.
        Interval Index(Func<int, double> term)
        {
            double[] terms = OfSets(term),
                variances = OfSets(sample => ((A(sample) - mean) * (A(sample) - mean) + (B(sample) - mean) * (B(sample) - mean)) / 2);
            double pooled = terms.Average() / variances.Average();
            return Interval.OfMean([.. terms.Zip(variances, (each, own) => pooled + (each - pooled * own) / variance)]);
        }
        double[] OfSets(Func<int, double> term) =>
            [.. Enumerable.Range(0, Sets).Select(set => Enumerable.Range(set * size, size).Average(term))];
        return
        [
            .. names.Select(
                (name, i) =>
                    new SensitivityIndex(name, ranges[i].Low, ranges[i].High)
                    {
                        First = Index(sample => (B(sample) - mean) * (values[sample * (k + 2) + i] - A(sample))),
                        Total = Index(sample => Math.Pow(values[sample * (k + 2) + i] - A(sample), 2) / 2),
                    }
            ),
        ];
    }

    // A Latin hypercube, and the correlation of ranks once the other parameters' are regressed out (Marino and others, 2008).
    private SensitivityIndex[] Prcc(int count)
    {
        int k = names.Length;
        double[] units = new double[count * k];
        for (int i = 0; i < k; i++)
        {
            int[] strata = Halton.Shuffled(count, ref random);
            for (int sample = 0; sample < count; sample++)
                units[sample * k + i] = (strata[sample] + random.Uniform().Value) / count;
        }
        double[] values = Evaluate(units);
        Vector<double> Ranked(IEnumerable<double> column) => DenseVector.OfArray(column.Ranks()) - (count + 1) / 2.0;
        Vector<double>[] inputs =
        [
            .. Enumerable.Range(0, k).Select(i => Ranked(Enumerable.Range(0, count).Select(sample => Scaled(i, units[sample * k + i])))),
        ];
        Vector<double> output = Ranked(values);
        return
        [
            .. names.Select(
                (name, i) =>
                {
                    Matrix<double>? others = k == 1 ? null : DenseMatrix.OfColumnVectors(inputs.Where((_, j) => j != i));
                    Vector<double> Unexplained(Vector<double> ranks) =>
                        others is null
                            ? ranks
                            : ranks - others * others.TransposeThisAndMultiply(others).Solve(others.TransposeThisAndMultiply(ranks));
                    (Vector<double> x, Vector<double> y) = (Unexplained(inputs[i]), Unexplained(output));

                    // If the others explain the ranks wholly, nothing is left for this one.
                    double r = y.L2Norm() < 1e-9 * output.L2Norm() ? 0 : Math.Clamp(x.DotProduct(y) / (x.L2Norm() * y.L2Norm()), -1, 1);

                    // Fisher's interval, with Bonett and Wright's allowance for ranks.
                    double margin = Interval.Z95 * Math.Sqrt((1 + r * r / 2) / (count - k - 2));
                    return new SensitivityIndex(name, ranges[i].Low, ranges[i].High)
                    {
                        Prcc = new Interval(r, Math.Tanh(Math.Atanh(r) - margin), Math.Tanh(Math.Atanh(r) + margin)),
                    };
                }
            ),
        ];
    }

    private double Scaled(int parameter, double unit)
    {
        (double low, double high) = ranges[parameter];
        return experiment.IsWhole(parameter)
            ? Math.Ceiling(low) + Math.Floor(unit * (Math.Floor(high) - Math.Ceiling(low) + 1))
            : low + unit * (high - low);
    }

    private double[] Evaluate(double[] units)
    {
        double[] points = [.. units.Select((unit, i) => Scaled(i % names.Length, unit))];
        double[] values = [.. experiment.Evaluate(points, progress).Select(estimate => estimate.Value)];
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is var bad and >= 0)
        {
            throw new ComputationException(
                ErrorCode.NoAnswer,
                null,
                $"'{measure}' is undefined or infinite with {experiment.Describe(points.AsSpan(bad * names.Length, names.Length))}.",
                $"{experiment.MissingReason} Narrow the ranges to where it is defined.".TrimStart()
            );
        }
        return values.Max() - values.Min() > 1e-11 * Math.Abs(values[0])
            ? values
            : throw new ComputationException(
                ErrorCode.NoAnswer,
                null,
                $"'{measure}' is {Wording.Number(values[0])} at every value of {Wording.List(names)}, so there is no variation to share out.",
                "Vary a parameter that it depends on."
            );
    }
}
