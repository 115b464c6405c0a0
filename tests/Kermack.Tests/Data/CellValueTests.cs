using System.Globalization;
using CsCheck;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class CellValueTests : IDisposable
{
    private static readonly string[] Formats = ["R", "F2", "F7", "N4", "E6"];
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private DataColumn Column(string cells, TableOptions options = null) =>
        DataTable.Read(folder.Write("n;x\n" + string.Concat(cells.Split('|').Select((cell, i) => $"{i};{cell}\n"))), options).Column("x");

    [Theory]
    [InlineData("1,234|2.5", 1234)]
    [InlineData("1,234|2,5", 1.234)]
    [InlineData("1.234|2,5", 1234)]
    [InlineData("1.234|0.123", 1.234)]
    [InlineData("1,234|1,234,567", 1234)]
    [InlineData("1.234.567,5", 1234567.5)]
    [InlineData("1 234,5", 1234.5)]
    [InlineData("1\u202F234", 1234)]
    [InlineData("1'234.5", 1234.5)]
    [InlineData("12,34,567", 1234567)]
    [InlineData("−1,5E-3", -0.0015)]
    [InlineData("+.5", 0.5)]
    [InlineData("40%", 0.4)]
    [InlineData("0,7 %", 0.007)]
    [InlineData("|1", double.NaN)]
    [InlineData("n/a|1", double.NaN)]
    [InlineData("#N/A|1", double.NaN)]
    [InlineData(".|1", double.NaN)]
    public void Numbers_are_read_as_their_column_shows(string cells, double first) => Assert.Equal(first, Column(cells).Numbers()[0]);

    [Theory]
    [InlineData("1,23,4")]
    [InlineData("12 34")]
    [InlineData("1e999")]
    [InlineData("Inf")]
    [InlineData("5-9")]
    [InlineData("5*")]
    [InlineData("%")]
    [InlineData("2020-03-01")]
    public void What_is_nearly_a_number_is_refused(string cell) =>
        Assert.Equal(3, Refusal.Of(ErrorCode.BadCell, () => Column($"1|{cell}|2").Numbers()).Line);

    [Theory]
    [InlineData("870|1,234")]
    [InlineData("870|1.234")]
    [InlineData("1.5|2,5")]
    public void An_open_decimal_mark_is_an_error(string cells) =>
        Assert.Equal(3, Refusal.Of(ErrorCode.AmbiguousData, () => Column(cells).Numbers()).Line);

    [Fact]
    public void Another_column_or_an_option_settles_the_decimal_mark()
    {
        Assert.Equal([1010], DataTable.Read(folder.Write("cases;r\n1.010;2,25\n")).Column("cases").Numbers());
        Assert.Equal([1.234], Column("1,234", new TableOptions { DecimalMark = DecimalMark.Comma }).Numbers());
        Assert.Contains(
            "--decimal",
            Refusal
                .Of(ErrorCode.AmbiguousData, () => Column("1,234", new TableOptions { AreFlags = true }).Numbers())
                .Suggestion
        );
    }

    [Fact]
    public void Numbers_agree_with_the_framework_to_the_last_bit() =>
        Gen.Select(Gen.Double[-1e9, 1e9], Gen.Int[0, Formats.Length - 1].Select(i => Formats[i]))
            .Sample(
                (value, format) =>
                {
                    string text = value.ToString(format, CultureInfo.InvariantCulture);
                    string swapped = string.Concat(
                        text.Select(c =>
                            c == '.' ? ','
                            : c == ',' ? '.'
                            : c
                        )
                    );
                    double expected = double.Parse(text, CultureInfo.InvariantCulture);
                    return NumberText.TryParse(text, DecimalMark.Point, out double a)
                        && a == expected
                        && NumberText.TryParse(swapped, DecimalMark.Comma, out double b)
                        && b == expected;
                },
                seed: "0N0XIzNsQ0O2",
                iter: 5000,
                threads: 1
            );

    [Theory]
    [InlineData("2020-04-03", "2020-04-03")]
    [InlineData("2020/4/3", "2020-04-03")]
    [InlineData("20200403", "2020-04-03")]
    [InlineData("03/04/2020|13/04/2020", "2020-04-03")]
    [InlineData("4/3/20|4/13/20", "2020-04-03")]
    [InlineData("03.04.2020", "2020-04-03")]
    [InlineData("3. 4. 2020", "2020-04-03")]
    [InlineData("01/01/2020|01/01/2021", "2020-01-01")]
    [InlineData("3-Apr-20", "2020-04-03")]
    [InlineData("03APR2020", "2020-04-03")]
    [InlineData("Friday, April 3rd, 2020", "2020-04-03")]
    [InlineData("3. März 2020", "2020-03-03")]
    [InlineData("3 de abril de 2020", "2020-04-03")]
    [InlineData("2020年4月3日", "2020-04-03")]
    [InlineData("18 June 1666", "1666-06-18")]
    [InlineData("22/01/78", "1978-01-22")]
    [InlineData("2020-04", "2020-04-01")]
    [InlineData("Apr 2020", "2020-04-01")]
    [InlineData("2020-W01", "2019-12-30")]
    [InlineData("2020W53", "2020-12-28")]
    [InlineData("2020-W14-7", "2020-04-05")]
    [InlineData("2020-04-03T18:30:15.5Z", "2020-04-03 18:30:15.5")]
    [InlineData("2020-04-03 23:00:00-05:00", "2020-04-03 23:00")]
    [InlineData("4/13/2020 12:05 AM", "2020-04-13 00:05")]
    [InlineData("4/13/2020, 6:05:00 pm", "2020-04-13 18:05")]
    public void Dates_are_read_as_their_column_shows(string cells, string first) =>
        Assert.Equal(DateTime.Parse(first, CultureInfo.InvariantCulture), Column(cells).Dates()[0].Value.DateTime);

    [Theory]
    [InlineData("2021-02-29")]
    [InlineData("31/04/2020")]
    [InlineData("2021-W53")]
    [InlineData("9-May")]
    [InlineData("2020-04-03 25:00")]
    [InlineData("soon")]
    public void What_is_nearly_a_date_is_refused(string cell) =>
        Assert.Equal(3, Refusal.Of(ErrorCode.BadCell, () => Column($"2020-01-01|{cell}|2020-01-03").Dates()).Line);

    [Theory]
    [InlineData("03/04/2020|04/04/2020")]
    [InlineData("13/04/2020|04/14/2020")]
    [InlineData("20/03/01|20/03/02")]
    public void An_open_date_order_is_an_error(string cells) =>
        Assert.Contains("year-month-day", Refusal.Of(ErrorCode.AmbiguousData, () => Column(cells).Dates()).Suggestion);

    [Fact]
    public void An_option_settles_the_date_order()
    {
        Assert.Equal(
            new DateTime(2020, 3, 4),
            Column("03/04/2020", new TableOptions { DateOrder = DateOrder.MonthFirst }).Dates()[0].Value.DateTime
        );
        Refusal.Of(ErrorCode.BadCell, () => Column("13/04/2020", new TableOptions { DateOrder = DateOrder.MonthFirst }).Dates());
    }
}
