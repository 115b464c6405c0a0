using CsCheck;
using Kermack.Plots.Drawing;
using Kermack.Plots.Drawing.Scales;

namespace Kermack.Tests.Plots;

public class TicksTests
{
    [Theory]
    [InlineData(0, 30_000, "0 | 10,000 | 20,000 | 30,000")]
    [InlineData(-0.1, 0.2, "−0.1 | 0 | 0.1 | 0.2")]
    [InlineData(0, 1.5e12, "0 | 5×10¹¹ | 1×10¹² | 1.5×10¹²")]
    [InlineData(0, 3e-7, "0 | 1×10⁻⁷ | 2×10⁻⁷ | 3×10⁻⁷")]
    public void Numbers_are_round_and_readable(double min, double max, string expected) =>
        Assert.Equal(expected, Labels(new Axis(), min, max));

    [Fact]
    public void Percentages_keep_the_digits_that_they_need() =>
        Assert.Equal("0% | 0.5% | 1.0% | 1.5%", Labels(new Axis { Percent = true }, 0, 0.015));

    [Fact]
    public void Counts_have_no_fractions() => Assert.Equal("0 | 1", Labels(new Axis { WholeNumbers = true }, 0, 1.05));

    [Theory]
    [InlineData(1, 1000, "1 | 10 | 100 | 1,000")]
    [InlineData(1e-30, 1, "10⁻³⁰ | 10⁻²⁰ | 10⁻¹⁰ | 10⁰")]
    [InlineData(2, 5, "2 | 3 | 4 | 5")]
    public void A_log_axis_has_decades_when_it_spans_them(double min, double max, string expected) =>
        Assert.Equal(expected, Labels(new Axis { Log = true }, min, max));

    [Theory]
    [InlineData(1, "00:00 30 Dec 2019 | 06:00 | 12:00 | 18:00 | 00:00 31 Dec 2019")]
    [InlineData(3, "30 Dec 2019 | 31 Dec | 1 Jan 2020 | 2 Jan")]
    [InlineData(21, "30 Dec 2019 | 6 Jan 2020 | 13 Jan | 20 Jan")]
    [InlineData(100, "Jan 2020 | Feb | Mar | Apr")]
    [InlineData(12_000, "2020 | 2030 | 2040 | 2050")]
    [InlineData(3e6, "0 | 1,000,000 | 2,000,000 | 3,000,000")]
    public void Dates_suit_the_span(double days, string expected) =>
        Assert.Equal(expected, Labels(new Axis { Start = new DateOnly(2019, 12, 30) }, 0, days));

    [Fact]
    public void A_date_tick_lies_at_its_time_in_the_unit_of_the_axis()
    {
        var weeks = new Scale(new Axis { Start = new DateOnly(2020, 1, 4), DaysPerUnit = 7 }, 0, 15);
        Assert.Equal(4, Ticks.Choose(weeks, 200, _ => 45).Single(tick => tick.Label == "Feb").Value);
    }

    [Fact]
    public void Any_values_get_distinct_ticks_within_the_limits()
    {
        Gen<double> value = Gen.OneOf(Gen.Double, Gen.Double[-400, 400], Gen.OneOf(0.0, double.NaN, double.MaxValue, double.Epsilon));
        Gen.Select(value, value, Gen.Bool, Gen.Bool)
            .Sample(
                (a, b, log, dates) =>
                {
                    var scale = Scale.Fit(
                        new Axis { Log = log, Start = dates ? new DateOnly(2020, 1, 1) : null },
                        [a, b],
                        withZero: false,
                        spare: 0.05
                    );
                    Tick[] ticks = Ticks.Choose(scale, 400, _ => 50);
                    Assert.NotEmpty(ticks);
                    Assert.Distinct(ticks.Select(tick => tick.Value));
                    Assert.All(ticks, tick => Assert.InRange(scale.Fraction(tick.Value), -1e-4, 1 + 1e-4));
                },
                iter: 20_000
            );
    }

    private static string Labels(Axis axis, double min, double max) =>
        string.Join(" | ", Ticks.Choose(new Scale(axis, min, max), 200, _ => 45).Select(tick => $"{tick.Label} {tick.Context}".Trim()));
}
