namespace Kermack.Inference;

/// <summary>A method of fitting. <see cref="FitMethodRegistry"/> lists them.</summary>
internal interface IFitMethod
{
    FitMethod Id { get; }

    /// <summary>How a report names it, at the start of a sentence.</summary>
    string Description { get; }

    /// <summary>Whether it fits a stochastic engine, by particle filters. If not, it needs a likelihood with no sampling in it.</summary>
    bool UsesParticles { get; }

    /// <summary>Whether it samples the posterior, and so reads the priors.</summary>
    bool UsesChains { get; }

    /// <summary>Whether its estimates depend on a seed.</summary>
    bool IsStochastic => UsesParticles || UsesChains;

    Estimation Fit(Likelihood likelihood, FitOptions options, IProgress<double>? progress);

    /// <summary>A sentence that says where the intervals come from.</summary>
    string DescribeIntervals(Estimation found);
}
