namespace Kermack.Inference;

/// <summary>What a method of fitting found.</summary>
/// <param name="Estimates">One for each unknown.</param>
/// <param name="R0">Null if the model has none.</param>
/// <param name="LogLikelihood">At the maximum; for chains, the highest that was found.</param>
/// <param name="Converged">Whether the estimates can be relied on.</param>
/// <param name="Draws">Makes equally likely sets of the unknowns' values, which carry their uncertainty into a forecast.</param>
internal sealed record Estimation(
    ParameterEstimate[] Estimates,
    ParameterEstimate? R0,
    double LogLikelihood,
    bool Converged,
    Func<double[][]> Draws
)
{
    public const int KeptDraws = 1000;

    /// <summary>The point of highest likelihood, on the search scale. A saved fit has none.</summary>
    public double[] BestPoint { get; init; } = [];

    /// <summary>The standard error of a log-likelihood that filters estimated.</summary>
    public double? Error { get; init; }

    public int? Particles { get; init; }

    /// <summary>For each unknown, some of its values with the highest log-likelihood at each.</summary>
    public (double Value, double LogLikelihood)[][] Profiles { get; init; } = [];

    /// <summary>The values that each chain or search went through, by chain, then step, then unknown.</summary>
    public double[][][] Traces { get; init; } = [];
}
