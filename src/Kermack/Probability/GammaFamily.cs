namespace Kermack.Probability;

internal sealed class GammaFamily() : DistributionFamily("gamma", new("shape", 0), new("rate", -1, RateFix)), IPriorFamily
{
    private const string RateFix = "'gamma' takes a rate and not a mean or a scale. Write shape / mean.";

    public double LogPrior(double x, double logX, double logComplement, double a, double b) => (a - 1) * logX - b * x;
}
