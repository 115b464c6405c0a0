using Kermack.Numerics;
using MathNet.Numerics;

namespace Kermack.Tests.Numerics;

public unsafe class SamplerTests
{
    private const int Samples = 400_000;

    private delegate Lanes128 Sampler(ref Streams<Lanes128> random);

    public static TheoryData<double, double> Binomials =>
        new()
        {
            { 1, 0.5 },
            { 1, 0.001 },
            { 1, 0.999 },
            { 2, 0.3 },
            { 10, 0.5 },
            { 69, 0.5 },
            { 70, 0.5 },
            { 100, 0.51 },
            { 100, 0.99 },
            { 1000, 0.0468 },
            { 1000, 0.047 },
            { 1000, 0.3 },
            { 1e4, 0.9999 },
            { 1e6, 1e-6 },
            { 1e6, 4.9e-5 },
            { 1e6, 0.01 },
            { 1e8, 0.7 },
            { 1e10, 1e-12 },
            { 1e10, 3e-9 },
            { 1e10, 1e-8 },
            { 1e10, 0.5 },
            { 1e10, 1 - 1e-9 },
            { 1e10, 1 - 1e-7 },
        };

    [Theory]
    [MemberData(nameof(Binomials))]
    public void Binomial_draws_fit_their_law(double n, double p)
    {
        double Ratio(double k) => (n - k) / (k + 1) * p / (1 - p);
        AssertFits(
            (ref random) => Binomial<Lanes128>.Draw(ref random, Lanes128.Of(n), Lanes128.Of(p)),
            n * p,
            Math.Sqrt(n * p * (1 - p)),
            n,
            Ratio
        );
        double hazard = p < 1e-6 ? p + p * p / 2 : -Math.Log(1 - p);
        AssertFits((ref random) => ByHazard(ref random, Lanes128.Of(n), Lanes128.Of(hazard)), n * p, Math.Sqrt(n * p * (1 - p)), n, Ratio);
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(1)]
    [InlineData(47.9)]
    [InlineData(48)]
    [InlineData(1000)]
    [InlineData(1e10)]
    public void Poisson_draws_fit_their_law(double mean) =>
        AssertFits(
            (ref random) => Poisson<Lanes128>.Draw(ref random, Lanes128.Of(mean)),
            mean,
            Math.Sqrt(mean),
            double.PositiveInfinity,
            k => mean / (k + 1)
        );

    [Theory]
    [InlineData(0, 0.5, 0)]
    [InlineData(1e10, 0, 0)]
    [InlineData(1e10, 1, 1e10)]
    public void A_certain_outcome_uses_no_randomness(double n, double p, double expected)
    {
        Streams<OneLane> random = Streams<OneLane>.ForRun(1, 0),
            untouched = random;
        Assert.Equal(expected, Draws.Binomial(ref random, n, p));
        Assert.Equal(expected, ByHazard(ref random, new OneLane(n), new(p * 1e9)).Value);
        Assert.Equal(untouched.Uniform().Value, random.Uniform().Value);
    }

    [Theory]
    [InlineData(70, 0.5)]
    [InlineData(71, 0.5)]
    [InlineData(71, 0.493)]
    [InlineData(333, 0.137)]
    [InlineData(5000, 0.01)]
    [InlineData(1e10, 5e-9)]
    [InlineData(1e6, 0.4)]
    public void The_shortcuts_of_rejection_agree_with_the_true_probabilities(double n, double p)
    {
        double mode = Math.Floor((n + 1) * p);
        var series = new BinomialSeries<OneLane>(new(n), new(p / (1 - p)), new(mode));
        foreach (int direction in new[] { 1, -1 })
        {
            double logRatio = 0;
            for (double k = mode, distance = 0; k >= 0 && k <= n && distance < 5000; k += direction, distance++)
            {
                Near.Absolute(
                    logRatio,
                    Binomial<OneLane>.LogRatioToMode(new(n), new(p / (1 - p)), new(mode), new(k)).Value,
                    Math.Min(k, n - k) < 10 ? 1e-3 : 1e-8
                );
                series.Bound(new(k - mode), out OneLane below, out OneLane above);
                Assert.InRange(logRatio, below.Value + LaneMath<OneLane>.RoughLogError, above.Value - LaneMath<OneLane>.RoughLogError);
                logRatio += direction > 0 ? Math.Log((n - k) / (k + 1) * p / (1 - p)) : -Math.Log((n - k + 1) / k * p / (1 - p));
            }
        }
    }

    [Fact]
    public void Choosing_from_pools_is_hypergeometric()
    {
        var random = Streams<OneLane>.ForRun(3, 0);
        double[] chosen = new double[3],
            first = new double[100_000];
        for (int i = 0; i < first.Length; i++)
        {
            Draws.Choose(ref random, [30, 5, 15], 20, chosen);
            Assert.Equal(20, chosen.Sum());
            first[i] = chosen[0];
        }
        double variance = 20 * 0.6 * 0.4 * 30 / 49;
        Near.Sampled(12, first.Average(), Math.Sqrt(variance), first.Length);
        Near.Relative(variance, first.Average(x => (x - 12) * (x - 12)), 0.018);
    }

    private static V ByHazard<V>(ref Streams<V> random, V n, V hazard)
        where V : unmanaged, ILanes<V>
    {
        Binomial<V>.DrawByHazard(ref random, n, hazard, out V count);
        return count;
    }

    // Pearson's test, on probabilities built from the ratio of neighbours and gathered into about a hundred bins.
    private static void AssertFits(Sampler draw, double mean, double sd, double most, Func<double, double> ratio)
    {
        double low = Math.Max(0, Math.Floor(mean - 7 * sd - 8)),
            high = Math.Min(most, Math.Ceiling(mean + 7 * sd + 8));
        double[] mass = new double[(int)(high - low) + 1];
        mass[0] = 1e-100;
        for (int i = 1; i < mass.Length; i++)
            mass[i] = mass[i - 1] * ratio(low + i - 1);
        double total = mass.Sum(),
            left = Samples;
        List<double> expected = [0];
        int[] binOf = new int[mass.Length];
        for (int i = 0; i < mass.Length; i++)
        {
            if (expected[^1] > Math.Min(Samples / 100, 20 + Math.Min(left, Samples - left) / 4) && left > 20)
                expected.Add(0);
            (expected[^1], left, binOf[i]) = (
                expected[^1] + Samples * mass[i] / total,
                left - Samples * mass[i] / total,
                expected.Count - 1
            );
        }

        Streams<Lanes128> random = default;
        for (int lane = 0; lane < 4; lane++)
        {
            var one = Streams<OneLane>.ForRun(17, lane);
            for (int word = 0; word < 4; word++)
                ((double*)&random)[4 * word + lane] = ((double*)&one)[word];
        }
        double[] seen = new double[expected.Count];
        double sum = 0;
        for (int i = 0; i < Samples / 4; i++)
        {
            Lanes128 four = draw(ref random);
            foreach (double k in new Span<double>(&four, 4))
            {
                if (k != Math.Floor(k) || k < low || k > high)
                    Assert.Fail($"Drew {k}.");
                seen[binOf[(int)(k - low)]]++;
                sum += k - mean;
            }
        }
        double statistic = seen.Zip(expected).Sum(bin => Math.Pow(bin.First - bin.Second, 2) / bin.Second);
        Assert.True(expected.Count > 1);
        Assert.InRange(SpecialFunctions.GammaUpperRegularized((expected.Count - 1) / 2.0, statistic / 2), 1e-4, 1);
        Near.Absolute(0, sum / Samples, 4 * sd / Math.Sqrt(Samples));
    }
}
