using Kermack.Studies;

namespace Kermack;

/// <summary>How the weight of each parameter is judged.</summary>
public enum SensitivityMethod
{
    /// <summary>Sobol's indices: the share of the measure's variance that is due to each parameter.</summary>
    Sobol,

    /// <summary>Partial rank correlation: how steadily the measure rises or falls with each parameter. It is cheaper, but blind to what rises and then falls.</summary>
    Prcc,
}

/// <summary>An estimate with its 95% interval. Immutable.</summary>
public sealed class Interval
{
    /// <summary>How many standard errors a 95% interval reaches on each side.</summary>
    internal const double Z95 = 1.959963984540054;

    internal Interval(double value, double lower, double upper) => (Value, Lower, Upper) = (value, lower, upper);

    /// <summary>The estimate.</summary>
    public double Value { get; }

    /// <summary>The lower end.</summary>
    public double Lower { get; }

    /// <summary>The upper end.</summary>
    public double Upper { get; }

    /// <summary>The mean of independent values, with Student's interval.</summary>
    internal static Interval OfMean(ReadOnlySpan<double> values)
    {
        var moments = Ensembles.Moments.Of(values);
        double margin =
            values.Length < 2
                ? double.NaN
                : MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, values.Length - 1, 0.975) * moments.Sd / Math.Sqrt(values.Length);
        return new Interval(moments.Mean, moments.Mean - margin, moments.Mean + margin);
    }
}

/// <summary>How much one parameter matters. What the method does not give is null. Immutable.</summary>
public sealed class SensitivityIndex
{
    internal SensitivityIndex(string name, double low, double high) => (Name, Low, High) = (name, low, high);

    /// <summary>The parameter.</summary>
    public string Name { get; }

    /// <summary>The lower end of the range over which it was taken as uniform.</summary>
    public double Low { get; }

    /// <summary>The upper end of that range.</summary>
    public double High { get; }

    /// <summary>The share of the variance that is due to it alone. Sampling can take an estimate slightly outside 0 to 1.</summary>
    public Interval? First { get; internal init; }

    /// <summary>The share of the variance that involves it at all.</summary>
    public Interval? Total { get; internal init; }

    /// <summary>Its partial rank correlation with the measure, from -1 to 1.</summary>
    public Interval? Prcc { get; internal init; }
}

/// <summary>Which parameters a measure depends on. Immutable.</summary>
public sealed class SensitivityResult : StudyResult
{
    internal SensitivityResult(
        Experiment experiment,
        long seed,
        SensitivityMethod method,
        int samples,
        IReadOnlyList<SensitivityIndex> indices
    )
        : base(experiment, seed) => (Method, Samples, Indices) = (method, samples, indices);

    /// <summary>The method.</summary>
    public SensitivityMethod Method { get; }

    /// <summary>How many base samples were taken. Sobol's method evaluates each once for every parameter, and twice more.</summary>
    public int Samples { get; }

    /// <summary>Each parameter's indices, in the order given.</summary>
    public IReadOnlyList<SensitivityIndex> Indices { get; }
}
