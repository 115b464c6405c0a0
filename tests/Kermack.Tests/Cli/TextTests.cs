using System.Text.Json;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;

namespace Kermack.Tests.Cli;

public class TextTests
{
    [Theory]
    [InlineData(-0.0, "0")]
    [InlineData(204.389, "204.4")]
    [InlineData(136.974, "137.0")]
    [InlineData(18.5, "18.5")]
    [InlineData(99.9999, "100.0")]
    [InlineData(999.96, "1,000")]
    [InlineData(4_604_228.28, "4,604,228")]
    [InlineData(0.0012344, "0.001234")]
    [InlineData(-3.914e-5, "-3.91e-5")]
    [InlineData(2e20, "2.0e20")]
    [InlineData(double.NaN, "undefined")]
    public void Numbers_are_short_but_never_rounded_to_zero(double value, string text) => Assert.Equal(text, Readable.Number(value));

    [Fact]
    public void Json_reads_back_exactly()
    {
        const string Awkward = "\"β\"\\\n\t\u001b";
        JsonElement read = JsonDocument
            .Parse(new Json { [Awkward] = new object[] { Awkward, 0.1 + 0.2, 5e-324, double.NaN, double.PositiveInfinity } }.ToString())
            .RootElement.GetProperty(Awkward);
        Assert.Equal((Awkward, 0.1 + 0.2, 5e-324), (read[0].GetString(), read[1].GetDouble(), read[2].GetDouble()));
        Assert.Equal((JsonValueKind.Null, JsonValueKind.Null), (read[3].ValueKind, read[4].ValueKind));
    }

    [Fact]
    public void A_table_aligns_wide_characters_and_drops_escapes()
    {
        var table = new TextTable();
        table.Add("感染", "1");
        table.Add("a\u001bb", "200");
        Assert.Equal("感染     1\na b    200", table.ToString());
    }

    [Fact]
    public void A_chart_keeps_a_spike_narrower_than_its_columns()
    {
        double[] times = [.. Enumerable.Range(0, 6001).Select(time => (double)time)];
        string top = new TextChart(times, [.. times.Select(time => time == 3033 ? 50.0 : 0)], "days").ToString().Split('\n')[0];
        Assert.Equal($"50 ┤{new string(' ', 30)}█", top);
    }

    [Fact]
    public void Progress_shows_only_for_long_work_on_a_screen_and_is_wiped()
    {
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error);
        var clock = new SetClock();
        Assert.Null(ProgressBar.On(terminal));
        using (var bar = new ProgressBar(terminal, clock))
        {
            bar.Report(0.1);
            Assert.Empty(error.ToString());
            clock.Seconds = 5;
            bar.Report(0.25);
        }
        Assert.Matches("^\r█{6}░{18}  25%  about 15 s left\r +\r$", error.ToString());
    }

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }

    [Theory]
    [InlineData(2.3000000000000003, "2.3")]
    [InlineData(204.389298, "204.389")]
    [InlineData(-20840.092, "-20,840.1")]
    [InlineData(497891.06, "497,891")]
    [InlineData(1000, "1,000")]
    [InlineData(9.9999999, "10.0000")]
    [InlineData(99999.96, "100,000")]
    [InlineData(0.000123456789, "0.000123457")]
    [InlineData(1.23456789e-9, "1.23457e-9")]
    public void Precise_numbers_have_six_digits_unless_fewer_are_exact(double value, string text) =>
        Assert.Equal(text, Readable.Precise(value));
}
