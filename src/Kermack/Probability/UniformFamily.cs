namespace Kermack.Probability;

internal sealed class UniformFamily() : DistributionFamily("uniform", new("lo", 1), new("hi", 1)), IPriorFamily
{
    public (double Low, double High) Support(double a, double b) => (a, b);

    public bool IsProper(double a, double b) => a < b;

    public double LogPrior(double x, double logX, double logComplement, double a, double b) => 0;
}
