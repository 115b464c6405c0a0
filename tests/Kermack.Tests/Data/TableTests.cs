using System.Globalization;
using CsCheck;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class TableTests
{
    private static string Csv(int rows, params TableColumn[] columns)
    {
        var text = new StringWriter(CultureInfo.GetCultureInfo("de-DE")) { NewLine = "\r\n" };
        new Table(rows, columns).WriteCsv(text);
        return text.ToString();
    }

    [Theory]
    [InlineData(0.1, "0.1")]
    [InlineData(-0.0, "0")]
    [InlineData(-3, "-3")]
    [InlineData(1e15, "1000000000000000")]
    [InlineData(1e21, "1000000000000000000000")]
    [InlineData(1.5e-9, "1.5E-09")]
    [InlineData(double.NaN, "")]
    [InlineData(double.NegativeInfinity, "-Inf")]
    public void Numbers_have_one_spelling(double value, string expected) =>
        Assert.Equal($"n,x\n7,{expected}\n", Csv(1, TableColumn.Whole("n", _ => 7), TableColumn.Number("x", _ => value)));

    [Fact]
    public void Numbers_read_back_exactly() =>
        Gen
            .Double.Where(double.IsFinite)
            .Array[1, 500]
            .Sample(
                values =>
                    Csv(values.Length, TableColumn.Number("x", row => values[row]))
                        .Split('\n')[1..^1]
                        .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))
                        .SequenceEqual(values),
                seed: "0N0XIzNsQ0O2",
                iter: 50,
                threads: 1
            );

    [Theory]
    [InlineData("I[a, b]", "\"I[a, b]\"")]
    [InlineData("say \"hi\"\n", "\"say \"\"hi\"\"\n\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("-I", "'-I")]
    [InlineData(" @x", "' @x")]
    [InlineData("a;=1", "\"a;=1\"")]
    public void Text_and_headers_are_quoted_and_never_formulas(string text, string expected) =>
        Assert.Equal($"{expected}\n{expected}\n", Csv(1, TableColumn.Text(text, _ => text)));

    [Fact]
    public void Text_may_be_longer_than_the_buffer()
    {
        string text = new('x', 50_000);
        Assert.Equal($"n,t\n0,{text}\n1,{text}\n", Csv(2, TableColumn.Whole("n", row => row), TableColumn.Text("t", _ => text)));
    }

    [Fact]
    public void A_lone_empty_cell_keeps_its_row() => Assert.Equal("x\n\"\"\n", Csv(1, TableColumn.Number("x", _ => double.NaN)));

    [Fact]
    public void Dates_are_ISO_and_forgive_rounding() =>
        Assert.Equal(
            "date,at\n1666-06-19,1666-06-19T06:00:00\n",
            Csv(
                1,
                TableColumn.Date("date", _ => new DateTime(1666, 6, 19).AddTicks(-1), withTime: false),
                TableColumn.Date("at", _ => new DateTime(1666, 6, 19, 6, 0, 0).AddTicks(-1), withTime: true)
            )
        );

    [Fact]
    public void Columns_are_read_by_name()
    {
        var table = new Table(
            2,
            [TableColumn.Whole("run", row => row), TableColumn.Number("I", row => row + 0.5), TableColumn.Text("v", _ => "a,b")]
        );
        Assert.Equal(["run", "I", "v"], table.Columns);
        Assert.Equal([0, 1], table.Numbers("run"));
        Assert.Equal(["0.5", "1.5"], table.Texts("I"));
        Assert.Equal("a,b", table.Texts("v")[1]);
        Assert.Contains("run, I and v", Assert.Throws<ArgumentException>(() => table.Texts("i")).Message);
        Assert.Throws<ArgumentException>(() => table.Numbers("v"));
        Assert.Throws<ArgumentOutOfRangeException>(() => table.Numbers("I")[2]);
    }

    [Fact]
    public void Repeated_names_are_refused() =>
        Assert.Contains(
            "--columns",
            Refusal.Of(ErrorCode.BadOption, () => Csv(0, TableColumn.Number("time", _ => 0), TableColumn.Number("time", _ => 0))).Suggestion
        );
}
