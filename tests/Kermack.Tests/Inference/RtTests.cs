using Kermack.Inference.Rt;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Kermack.Tests.Inference;

public class RtTests
{
    private static readonly GammaPosterior Prior = GammaPosterior.WithMoments(5, 5);

    private static Incidence Totals(double[] daily, int days) =>
        new([.. daily.Chunk(days).Select((chunk, i) => new CaseCount(i * days, days, chunk.Sum()))]);

    private static double[] Simulate(SerialInterval serial, Func<int, double> r, int days, Random random)
    {
        double[] cases = new double[days];
        for (int day = 0; day < days; day++)
        {
            double mean = day < 7 ? 30 : r(day) * serial.Weights.Take(day + 1).Select((weight, lag) => weight * cases[day - lag]).Sum();
            cases[day] = mean > 0 ? Poisson.Sample(random, mean) : 0;
        }
        return cases;
    }

    [Theory]
    [InlineData(2.6, 1.5)]
    [InlineData(4.7, 2.9)]
    [InlineData(15.3, 9.3)]
    public void The_serial_interval_shares_a_shifted_gamma_between_neighbouring_days(double mean, double sd)
    {
        var serial = SerialInterval.Gamma(mean, sd);
        var excess = new Gamma(Math.Pow((mean - 1) / sd, 2), (mean - 1) / (sd * sd));
        for (int day = 2; day < 20; day++)
        {
            double Shared(double x) => excess.Density(x) * (1 - Math.Abs(x + 1 - day));
            Assert.Equal(
                Integrate.OnClosedInterval(Shared, day - 2, day - 1) + Integrate.OnClosedInterval(Shared, day - 1, day),
                serial.Weights[day],
                1e-7
            );
        }
        Assert.Equal(0, serial.Weights[0]);
        Assert.Equal(1, serial.Weights.Sum(), 1e-10);
        Assert.Equal(mean, serial.Mean, 1e-8);
    }

    [Fact]
    public void A_serial_interval_with_no_spread_keeps_its_mean() =>
        Assert.Equal([0, 0, 0.75, 0.25], SerialInterval.Gamma(2.25, 0).Weights);

    [Theory]
    [InlineData(0.25)]
    [InlineData(1)]
    [InlineData(37.5)]
    [InlineData(9_999)]
    [InlineData(10_001)]
    [InlineData(3e6)]
    public void Quantiles_invert_the_distribution(double shape)
    {
        var belief = new GammaPosterior(shape, 3);
        foreach (double share in new[] { 0.025, 0.5, 0.975 })
        {
            Assert.Equal(share, Gamma.CDF(shape, 3, belief.Quantile(share)), 1e-6);
            Assert.Equal(1 - share, belief.ChanceAbove(belief.Quantile(share)), 1e-9);
        }
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(0.1, 7)]
    [InlineData(-0.08, 7)]
    [InlineData(0.2, 3)]
    public void Steady_growth_gives_the_number_of_Euler_and_Lotka(double growth, int period)
    {
        // The generating function of a day plus a gamma variable, and of the triangle that shares it between days.
        const double Shape = 4,
            Scale = 1;
        double expected = Math.Exp(growth) * Math.Pow(1 + growth * Scale, Shape) / Math.Pow(Math.Sinh(growth / 2) / (growth / 2), 2);
        double[] daily = [.. Enumerable.Range(0, 84).Select(day => 1e9 * Math.Exp(growth * day))];
        RtEstimate estimate = RtEstimator.Estimate(Totals(daily, period), SerialInterval.Gamma(5, 2), Prior, 7);
        Assert.Equal(expected, estimate.Windows[^1].Mean, 1e-4);
    }

    [Theory]
    [InlineData(2.6, 1.5, 1, 0.93)]
    [InlineData(2.6, 1.5, 7, 0.88)]
    [InlineData(4.7, 2.9, 7, 0.93)]
    [InlineData(15.3, 9.3, 7, 0.93)]
    public void Simulated_outbreaks_are_recovered_from_days_and_from_weeks(double mean, double sd, int period, double leastCoverage)
    {
        static double Truth(int day) => day < 42 ? 1.25 : 0.85;
        var serial = SerialInterval.Gamma(mean, sd);
        var random = new Random(6);
        List<(double Ratio, bool Covers)> results = [];
        for (int run = 0; run < 150; run++)
        {
            RtEstimate estimate = RtEstimator.Estimate(Totals(Simulate(serial, Truth, 70, random), period), serial, Prior, 7);
            foreach (RtWindow window in estimate.Windows.Where(window => window.End % 7 == 0 && window.End > 14))
            {
                double truth = Truth((int)window.End - 1);
                results.Add((window.Mean / truth, window.Lower < truth && truth < window.Upper));
            }
        }
        Assert.Equal(1, results.Average(result => result.Ratio), 0.01);
        Assert.InRange(results.Average(result => result.Covers ? 1.0 : 0), leastCoverage, 0.97);
    }

    [Fact]
    public void Spreading_keeps_every_total()
    {
        var random = new Random(7);
        for (int trial = 0; trial < 50; trial++)
        {
            List<CaseCount> tallies = [];
            for (int start = 0; start < 60; start = tallies[^1].End)
                tallies.Add(new CaseCount(start, random.Next(1, 8), random.Next(3) == 0 ? 0 : random.Next(100_000)));
            double[] daily = DailyCases.Of(new Incidence([.. tallies]), SerialInterval.Gamma(3 + trial / 5.0, 2), Prior);
            Assert.All(daily, cases => Assert.True(cases >= 0));
            Assert.All(tallies, tally => Assert.Equal(tally.Cases, daily[tally.Start..tally.End].Sum(), 1e-8));
        }
    }

    [Fact]
    public void A_missing_day_is_not_a_day_with_no_cases()
    {
        double[] daily = [.. Enumerable.Repeat(1000.0, 60)];
        daily[25] = double.NaN;
        Array.Fill(daily, double.NaN, 40, 9);
        RtEstimate estimate = RtEstimator.Estimate(Totals(daily, 1), SerialInterval.Gamma(3, 1), Prior, 7);
        Assert.All(estimate.Windows.Where(window => window.Start > 15 && window.Belief is not null), window =>
            Assert.Equal(1, window.Mean, 0.001)
        );
        Assert.Equal((6000, Footing.Sound), estimate.Windows.Where(window => window.End == 28).Select(w => (w.Cases, w.Footing)).Single());
        Assert.All(estimate.Windows.Where(window => window.End is >= 47 and <= 51), window =>
            Assert.Equal(Footing.MissingData, window.Footing)
        );
        Assert.Equal(Footing.TooEarly, estimate.Windows[0].Footing);
    }
}
