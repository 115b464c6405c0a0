using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

/// <summary>Case data and inputs must find the same dates in a file. A bar stands for a new line.</summary>
public sealed class TimeReaderTests : IDisposable
{
    private static readonly DateOnly Start = new(2000, 1, 1);
    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Iso_weeks_agree_with_the_framework_and_Mmwr_weeks_with_their_definition()
    {
        for (int year = 1990; year < 2060; year++)
        {
            Assert.Equal(System.Globalization.ISOWeek.GetYearStart(year), CalendarWeeks.FirstDay(year, 1, WeekNumbering.Iso));
            Assert.Equal(System.Globalization.ISOWeek.GetWeeksInYear(year), CalendarWeeks.CountIn(year, WeekNumbering.Iso));

            // Week 1 is the first week from Sunday to Saturday with at least four days in the year.
            DateTime saturday = CalendarWeeks.FirstDay(year, 1, WeekNumbering.Mmwr).AddDays(6);
            Assert.Equal((DayOfWeek.Saturday, year), (saturday.DayOfWeek, saturday.Year));
            Assert.InRange(saturday.DayOfYear, 4, 10);
        }
    }

    [Theory]
    [InlineData("MMWR year,MMWR week,x|2015,44,1|2015,45,2", "2015-11-01", "2015-11-14", "")]
    [InlineData("MMWRyear,MMWRweek,weekly deaths,x|2021,1,0,1|2021,2,0,2", "2021-01-03", "2021-01-16", "")]
    [InlineData("epiweek,x|202552,1|202553,2", "2025-12-21", "2026-01-03", "")]
    [InlineData("semana epidemiológica,x|2024-20,1|2024-21,2", "2024-05-12", "2024-05-25", "")]
    [InlineData("year,week,x|2014,53,1|2015,1,2", "2014-12-28", "2015-01-10", "")]
    [InlineData("year,week,x|2015,53,1|2016,1,2", "2015-12-28", "2016-01-10", "")]
    [InlineData("epiweek,x|201553,1|201601,2", "2015-12-28", "2016-01-10", "only they have a week 53")]
    [InlineData("year,week,x|2015,52,1|2016,1,2", "2015-12-27", "2016-01-09", "2015 has no week 53")]
    [InlineData("year,week,x|2014,52,1|2015,1,2", "2014-12-22", "2015-01-04", "2014 has no week 53")]
    [InlineData("year,week,x|2023,40,1|,41,2", "2023-10-02", "2023-10-15", "for MMWR weeks")]
    [InlineData("KW,x|03/2020,1|14/2020,2", "2020-01-13", "2020-04-05", "")]
    [InlineData("week,x|2020-W14,1|2020-W15,2", "2020-03-30", "2020-04-12", "")]
    [InlineData("week,x|2015-W14,1|2015-W15,2", "2015-03-30", "2015-04-12", "6 days later")]
    [InlineData("iso_week,x|2020-03,1|2020-04,2", "2020-01-13", "2020-01-26", "as a week and not a month")]
    [InlineData("month,x|Oct-23,1|Nov-23,2", "2023-10-01", "2023-11-30", "")]
    [InlineData("date,x|Dez 23,1|Jan 24,2", "2023-12-01", "2024-01-31", "'Dez 23' is December 2023")]
    [InlineData("year,month,x|2023,October,1|2024,Feb,2", "2023-10-01", "2024-02-29", "")]
    [InlineData("month,x|202312,1|202401,2", "2023-12-01", "2024-01-31", "")]
    [InlineData("period,x|2023M12,1|2024M01,2", "2023-12-01", "2024-01-31", "")]
    [InlineData("date,x|202312,1|202401,2", "2023-12-01", "2024-01-31", "'202312' is December 2023")]
    [InlineData("Monat,x|11.2023,1|01.2024,2", "2023-11-01", "2024-01-31", "")]
    [InlineData("ISO week,x|2023.52,1|2024.01,2", "2023-12-25", "2024-01-07", "")]
    [InlineData("year,ISO week,x|2023,W52,1|2024,W01,2", "2023-12-25", "2024-01-07", "")]
    [InlineData("onset,x|45207,1|45214,2", "2023-10-08", "2023-10-15", "serial numbers")]
    [InlineData("year,x|2015,1|2016,2", "2015-01-01", "2016-12-31", "calendar years")]
    [InlineData("week ending,x|45207,1|45214,2", "2023-10-08", "2023-10-15", "serial numbers")]
    [InlineData("report_date,x|43891,1|43892,2", "2020-03-01", "2020-03-02", "serial numbers")]
    [InlineData("timestamp,x|1583020800,1|1583107200,2", "2020-03-01", "2020-03-02", "Unix")]
    public void The_heading_or_the_data_settle_the_dates(string text, string firstDay, string lastDay, string warning)
    {
        Assert.Equal((firstDay, lastDay), Span(text, new()));
        if (warning == "")
            Assert.Empty(warnings);
        else
            Assert.Equal(2, warnings.Count(each => each.Message.Contains(warning, StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("week,x|40,1|52,2|1,3|20,4", "2023-10-02", "2024-05-19")]
    [InlineData("week,x|2,1|1,2|52,3|51,4", "2023-12-18", "2024-01-14")]
    [InlineData("MMWR week,x|51,1|52,2|2,3", "2023-12-17", "2024-01-13")]
    [InlineData("year,week,x|2023,51,1|2023,52,2|2023,1,3", "2023-12-18", "2024-01-07")]
    [InlineData("month,x|11,1|12,2|1,3", "2023-11-01", "2024-01-31")]
    [InlineData("month,x|November,1|December,2|January,3", "2023-11-01", "2024-01-31")]
    [InlineData("date,x|Dec 30,1|Dec 31,2|Jan 01,3", "2023-12-30", "2024-01-01")]
    [InlineData("day,x|364,1|365,2|1,3", "2023-12-30", "2024-01-01")]
    public void Times_with_no_year_are_refused_until_it_is_given(string text, string firstDay, string lastDay)
    {
        Assert.Contains("--year YEAR", Refusal.Of(ErrorCode.AmbiguousData, () => Cases(text, new())).Suggestion);
        Assert.Contains("'year YEAR'", Refusal.Of(ErrorCode.AmbiguousData, () => Input(text, new())).Suggestion);
        Assert.Equal((firstDay, lastDay), Span(text, new() { Year = 2023 }));
    }

    [Fact]
    public void Options_say_what_the_file_does_not()
    {
        Assert.Equal(("2015-11-01", "2015-11-14"), Span("year,week,x|2015,44,1|2015,45,2", new() { Weeks = WeekNumbering.Mmwr }));
        Assert.Equal(("2015-10-26", "2015-11-08"), Span("epiweek,x|201544,1|201545,2", new() { Weeks = WeekNumbering.Iso }));
        Assert.Equal(("2020-03-01", "2020-03-02"), Span("date,x|18322,1|18323,2", new() { DateOrigin = new(1970, 1, 1) }));
        Assert.Equal(("2020-03-13", "2020-03-14"), Span("date,x|200313,1|200314,2", new() { DateOrder = DateOrder.YearFirst }));
        Assert.Empty(warnings);
        Assert.Contains("2025 has 52 ISO weeks", Refusal.Of(ErrorCode.BadCell, () => Cases("iso week,x|202552,1|202553,2", new())).Message);
    }

    [Theory]
    [InlineData("2015-W45")]
    [InlineData("201545")]
    public void A_week_given_as_a_limit_is_numbered_as_the_data_are(string week) =>
        Assert.Equal([2], Cases("epiweek,x|201544,1|201545,2|201546,3", new() { From = week, To = week }).Values[0]);

    [Fact]
    public void Times_that_are_large_enough_to_be_dates_draw_a_warning()
    {
        Assert.Equal([45207, 45214], Cases("time,x|45207,1|45214,2", new()).Times);
        Assert.Contains("--date-origin", Assert.Single(warnings).Message);
    }

    [Fact]
    public void Months_that_a_spreadsheet_has_dated_by_their_first_day_draw_a_warning()
    {
        Cases("month,x|2023-11-01,1|2023-12-01,2", new());
        Assert.Contains("--dated start", Assert.Single(warnings).Message);
    }

    private CaseData Cases(string text, DataOptions options) =>
        CaseReader.Read(folder.Write(text.Replace('|', '\n')), [new("x", [])], options, new(Start, 1), warnings);

    private TimeSeries Input(string text, DataOptions options) =>
        TimeSeries.Read(folder.Write(text.Replace('|', '\n')), "x", null, Start, 1, warnings, options.ForTable with { AreFlags = false });

    // An input holds from the first day of its first period, and a count has all come in by the last day of its own.
    private (string First, string Last) Span(string text, DataOptions options) =>
        ($"{Start.AddDays((int)Input(text, options).Times[0]):O}", $"{Start.AddDays((int)Cases(text, options).Times[^1]):O}");
}
