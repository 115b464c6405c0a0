using Kermack.Data;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Data;

/// <summary>Which days each row covers. Times are days since 2023-01-01, and a bar stands for a new line.</summary>
public sealed class DatedPeriodTests : IDisposable
{
    private static readonly DateOnly Start = new(2023, 1, 1);
    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("w/c", "2023-01-09 2023-01-16", 7, 14, 21)]
    [InlineData("Wochenbeginn", "2023-01-08 2023-01-15", 6, 13, 20)]
    [InlineData("start_date", "2023-01-08 2023-01-15", 6, 13, 20)]
    [InlineData("week", "2023-01-09 2023-01-16", 7, 14, 21)]
    [InlineData("date", "2023-02-01 2023-03-01", 30, 58, 89)]
    [InlineData("period", "2023-04-01 2023-07-01", 89, 180, 272)]
    public void Dates_that_start_their_periods_draw_a_warning_that_the_option_settles(
        string heading,
        string dates,
        double begins,
        double first,
        double second
    )
    {
        Read(heading, dates, new());
        Assert.Contains("--dated start", Assert.Single(warnings).Message);
        warnings.Clear();
        Read(heading, dates, new() { Dated = PeriodDate.End });
        CaseData data = Read(heading, dates, new() { Dated = PeriodDate.Start });
        Assert.Equal([first, second], data.Times);
        Assert.Equal([begins, first], data.IntervalStarts);
        Assert.Empty(warnings);
    }

    [Fact]
    public void A_day_starts_and_ends_on_its_date()
    {
        Read("start_date", "2023-01-02 2023-01-03", new());
        Assert.Equal([1, 2], Read("start_date", "2023-01-02 2023-01-03", new() { Dated = PeriodDate.Start }).Times);
        Assert.Empty(warnings);
    }

    [Fact]
    public void Uneven_periods_cannot_be_moved() =>
        Assert.Contains(
            "not evenly spaced",
            Assert.Throws<InputException>(() => Read("day", "2 5 12", new() { Dated = PeriodDate.Start })).Message
        );

    [Theory]
    [InlineData("week ending,m|2023-01-14,2|2023-01-07,1", new double[] { 0, 7 })]
    [InlineData("date,m|2023-01-31,1|2023-02-28,2|2023-03-31,3", new double[] { 0, 31, 59 })]
    public void An_input_dated_by_its_ends_applies_from_its_starts(string text, double[] times)
    {
        TimeSeries.Read(Write(text), "m", null, Start, 1, warnings);
        Assert.Contains("'dated end'", Assert.Single(warnings).Message);
        Assert.Equal(times, TimeSeries.Read(Write(text), "m", null, Start, 1, warnings, new() { Dated = PeriodDate.End }).Times);
        Assert.Single(warnings);
    }

    [Fact]
    public void A_saved_fit_keeps_the_option()
    {
        string fit = folder.PathOf("fit.json"),
            model = Write(
                "start 2023-01-01|param p = 0.5 in 0.01 .. 2|compartment I = 0|"
                    + "flow f: none -> I total 10|observe cases ~ poisson(p * new(f))",
                "m.epi"
            ),
            data = Write("date,cases|2023-02-01,280|2023-03-01,310|2023-04-01,300");
        Tool fitted = Tool.Done("fit --estimate p --dated start --json --save", fit, model, data);
        Near.Absolute(1, fitted.Number("estimates", "p", "value"), 1e-3);
        Assert.Equal(PeriodDate.Start, Fit.Load(fit).Options.Data.Dated);
    }

    [Theory]
    [InlineData("2023-01-03 2023-01-05 2023-01-09 2023-01-11 2023-01-17", 15, true)]
    [InlineData("2023-01-03 2023-01-10 2023-01-24 2023-01-31", 5, false)]
    [InlineData("2023-01-03 2023-01-17 2023-02-14", 7, true)]
    [InlineData("2023-01-03 2023-01-05 2023-01-07 2023-01-09", 4, true)]
    public void Sparse_rows_do_not_set_a_longer_step_by_chance(string dates, int rows, bool warns)
    {
        Assert.Equal(rows, Read("date", dates, new() { Absent = AbsentRows.Zero }).Times.Length);
        Assert.Equal(warns, warnings.Count > 0);
    }

    [Theory]
    [InlineData("month", "01/23 02/23 03/23", new double[] { 30, 58, 89 })]
    [InlineData("month", "23-01 23-02", new double[] { 30, 58 })]
    [InlineData("month", "2023.1 2023.11 2023.12 2024.01", new double[] { 303, 333, 364, 395 })]
    [InlineData("month", "2023.1 2023.2 2023.3", new double[] { 30, 58, 89 })]
    [InlineData("week", "2023.09 2023.1 2023.11", new double[] { 63, 70, 77 })]
    [InlineData("week", "2023.18 2023.19 2023.2", new double[] { 126, 133, 140 })]
    public void Shortened_months_and_weeks_are_dates(string heading, string cells, double[] ends) =>
        Assert.Equal(ends, Read(heading, cells, new()).Times);

    [Fact]
    public void Of_two_columns_of_weeks_the_numbering_chooses_one()
    {
        const string Weeks = "ISO week,MMWR week";
        Assert.Equal([21, 28], Read("ISO year," + Weeks, "2023,3,2 2023,4,3", new()).Times);
        Assert.Equal([13, 20], Read("year," + Weeks, "2023,3,2 2023,4,3", new() { Weeks = WeekNumbering.Mmwr }).Times);
        Assert.Contains("could come from", Assert.Throws<InputException>(() => Read("year," + Weeks, "2023,3,2 2023,4,3", new())).Message);
    }

    private string Write(string text, string name = "data.csv") => folder.Write(text.Replace('|', '\n'), name);

    private CaseData Read(string heading, string times, DataOptions options) =>
        CaseReader.Read(
            Write($"{heading},cases" + string.Concat(times.Split(' ').Select(time => $"|{time},70"))),
            [new("cases", []) { IsIncidence = true }],
            options,
            new(Start, 1),
            warnings
        );
}
