using Kermack.Models;

namespace Kermack.Studies;

/// <summary>A measure at one point, with its standard error: 0 without chance, and NaN from a single run.</summary>
internal readonly record struct Estimate(double Value, double Error);

/// <summary>The means and covariances of the terms over one point's runs, taken in their order, and the measures that follow.</summary>
internal sealed class RunningMoments(Measures measures, bool hasChance)
{
    private readonly int size = measures.Terms.Count;
    private readonly double[] sums = new double[measures.Terms.Count],
        means = new double[measures.Terms.Count],
        gaps = new double[measures.Terms.Count];
    private readonly double[] products = new double[measures.Terms.Count * measures.Terms.Count];

    public int Count { get; private set; }

    public void Add(ReadOnlySpan<double> terms)
    {
        Count++;
        for (int i = 0; i < size; i++)
            (gaps[i], means[i]) = (terms[i] - means[i], (sums[i] += terms[i]) / Count);
        for (int i = 0; i < size && hasChance; i++)
            for (int j = 0; j < size; j++)
                products[i * size + j] += gaps[i] * (terms[j] - means[j]);
    }

    /// <summary>Writes the measures and starts afresh. The error of a function of several means is by the delta method.</summary>
    public void Finish(Span<Estimate> estimates)
    {
        for (int m = 0; m < estimates.Length; m++)
        {
            Expr formula = measures.Formulas[m];
            estimates[m] =
                formula.Op == Op.State
                    ? new Estimate(means[formula.Index], Error(products[formula.Index * (size + 1)]))
                    : OfSeveral(formula);
        }
        Count = 0;
        Array.Clear(sums);
        Array.Clear(means);
        Array.Clear(products);
    }

    private double Error(double squares) => hasChance ? Math.Sqrt(Math.Max(0, squares) / (Count - 1) / Count) : 0;

    private Estimate OfSeveral(Expr formula)
    {
        MemoizedVisitor<double> value = ReferenceEvaluator.At(term => means[term.Index]);
        Dictionary<int, double> slopes = Derivative.Gradients(value)[formula];
        return new Estimate(value[formula], Error(slopes.Sum(i => slopes.Sum(j => i.Value * j.Value * products[i.Key * size + j.Key]))));
    }
}
