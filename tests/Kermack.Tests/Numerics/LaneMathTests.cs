using CsCheck;
using Kermack.Numerics;

namespace Kermack.Tests.Numerics;

public unsafe class LaneMathTests
{
    private static double Ulps(double expected, double actual) =>
        Math.Abs(actual - expected) / (Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected));

    [Fact]
    public void Exp_is_within_an_ulp() =>
        Gen.Double[-744, 709]
            .Sample(x => Ulps(Math.Exp(x), LaneMath<OneLane>.Exp(new(x)).Value) <= 1, seed: "0N0XIzNsQ0O2", iter: 20_000, threads: 1);

    [Fact]
    public void Log_is_within_an_ulp() =>
        Gen.OneOf(Gen.Double[-744, 709].Select(Math.Exp), Gen.Double[0.5, 2])
            .Sample(x => Ulps(Math.Log(x), LaneMath<OneLane>.Log(new(x)).Value) <= 1, seed: "0N0XIzNsQ0O2", iter: 20_000, threads: 1);

    [Fact]
    public void The_rough_log_keeps_to_its_stated_error() =>
        Assert.All(Enumerable.Range(-20_000, 40_000).Select(i => i / 997.0), log =>
            Near.Absolute(log, LaneMath<OneLane>.RoughLog(new(Math.Exp(log))).Value, LaneMath<OneLane>.RoughLogError)
        );

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(1000)]
    [InlineData(-1000)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void Special_values_are_the_runtimes(double x)
    {
        Assert.Equal(Math.Exp(x), LaneMath<OneLane>.Exp(new(x)).Value, 1e-16);
        Assert.Equal(Math.Log(x), LaneMath<OneLane>.Log(new(x)).Value, 1e-15);
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-10)]
    [InlineData(-1e-10)]
    public void Small_arguments_keep_their_digits(double x)
    {
        Near.Relative(x + x * x / 2, LaneMath<OneLane>.ExpM1OfModerate(new(x)).Value, 3e-16);
        Near.Relative(x - x * x / 2, LaneMath<OneLane>.Log1P(new(x)).Value, 3e-16);
    }

    [Fact]
    public void The_stream_is_xoshiro256_plus()
    {
        // From the state 1, 2, 3, 4 the generator's first outputs are 5, 211106232532999 and 211106635186183.
        Streams<OneLane> stream = default;
        for (int word = 0; word < 4; word++)
            ((long*)&stream)[word] = word + 1;
        foreach (long output in new[] { 5, 211106232532999, 211106635186183 })
            Assert.Equal(((output >> 12) + 0.5) / (1L << 52), stream.Uniform().Value);
    }
}
