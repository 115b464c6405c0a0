using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Kermack.Inference.Rt;

/// <summary>A gamma distribution for a reproduction number. Poisson counts turn it into another.</summary>
internal readonly record struct GammaPosterior(double Shape, double Rate)
{
    // Above this shape the cube root is normal to eight digits (Wilson and Hilferty), and the exact series grows long.
    private const double NearlyNormal = 1e4;

    public double Mean => Shape / Rate;

    public double Sd => Math.Sqrt(Shape) / Rate;

    private double RootVariance => 1 / (9 * Shape);

    public static GammaPosterior WithMoments(double mean, double sd) => new(mean * mean / (sd * sd), mean / (sd * sd));

    /// <summary>After seeing so many cases, where the reproduction number times the infectiousness were expected.</summary>
    public GammaPosterior After(double cases, double infectiousness) => new(Shape + cases, Rate + infectiousness);

    public double Quantile(double share) =>
        Shape > NearlyNormal
            ? Mean * Math.Pow(1 - RootVariance + Normal.InvCDF(0, 1, share) * Math.Sqrt(RootVariance), 3)
            : SpecialFunctions.GammaLowerRegularizedInv(Shape, share) / Rate;

    public double ChanceAbove(double value) =>
        Shape > NearlyNormal
            ? Normal.CDF(0, 1, (1 - RootVariance - Math.Cbrt(value / Mean)) / Math.Sqrt(RootVariance))
            : SpecialFunctions.GammaUpperRegularized(Shape, value * Rate);
}
