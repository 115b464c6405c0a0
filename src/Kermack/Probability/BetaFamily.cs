namespace Kermack.Probability;

internal sealed class BetaFamily() : DistributionFamily("beta", new("a", 0), new("b", 0)), IPriorFamily
{
    public (double Low, double High) Support(double a, double b) => (0, 1);

    public bool HasPoleAtOne(double a, double b) => b < 1;

    public double LogPrior(double x, double logX, double logComplement, double a, double b) => (a - 1) * logX + (b - 1) * logComplement;
}
