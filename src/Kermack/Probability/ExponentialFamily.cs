namespace Kermack.Probability;

internal sealed class ExponentialFamily() : DistributionFamily("exponential", new DistributionArgument("rate", -1, RateFix)), IPriorFamily
{
    private const string RateFix = "'exponential' takes a rate and not a mean or a scale. Write 1 / mean.";

    public double LogPrior(double x, double logX, double logComplement, double a, double b) => -a * x;
}
