namespace Kermack.Inference;

internal sealed class McmcMethod : IFitMethod
{
    public FitMethod Id => FitMethod.Mcmc;
    public string Description => "The posterior by MCMC";
    public bool UsesParticles => false;
    public bool UsesChains => true;

    public Estimation Fit(Likelihood likelihood, FitOptions options, IProgress<double>? progress) =>
        Posterior.AtModes(likelihood, options).Fit(options.Draws, progress);

    public string DescribeIntervals(Estimation found) => $"Intervals hold the middle 95% of {found.Traces.Length} chains.";
}

internal sealed class PmcmcMethod : IFitMethod
{
    public FitMethod Id => FitMethod.Pmcmc;
    public string Description => "The posterior by particle MCMC";
    public bool UsesParticles => true;
    public bool UsesChains => true;

    public Estimation Fit(Likelihood likelihood, FitOptions options, IProgress<double>? progress) =>
        ParticleFits.Fit((FilterLikelihood)likelihood, options, Id, progress);

    public string DescribeIntervals(Estimation found) => $"Intervals hold the middle 95% of {found.Traces.Length} chains.";
}
