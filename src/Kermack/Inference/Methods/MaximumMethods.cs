namespace Kermack.Inference;

internal sealed class MleMethod : IFitMethod
{
    public FitMethod Id => FitMethod.Mle;
    public string Description => "Maximum likelihood";
    public bool UsesParticles => false;
    public bool UsesChains => false;

    public Estimation Fit(Likelihood likelihood, FitOptions options, IProgress<double>? progress) =>
        MaximumLikelihood.Fit(likelihood, options.Starts, progress);

    public string DescribeIntervals(Estimation found) => "Intervals are from the profile likelihood.";
}

internal sealed class If2Method : IFitMethod
{
    public FitMethod Id => FitMethod.If2;
    public string Description => "Maximum likelihood by iterated filtering";
    public bool UsesParticles => true;
    public bool UsesChains => false;

    public Estimation Fit(Likelihood likelihood, FitOptions options, IProgress<double>? progress) =>
        ParticleFits.Fit((FilterLikelihood)likelihood, options, Id, progress);

    public string DescribeIntervals(Estimation found) => "Intervals are from the likelihood's curvature.";
}
