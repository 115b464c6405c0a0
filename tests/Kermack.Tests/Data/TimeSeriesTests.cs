using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class TimeSeriesTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    private TimeSeries Read(string text, string column = null, bool hasStart = true, double daysPerUnit = 1) =>
        TimeSeries.Read(folder.Write(text), "rain", column, hasStart ? new DateOnly(2020, 3, 1) : null, daysPerUnit, warnings);

    [Theory]
    [InlineData("time,rain\n0,0.4\n7,3\n", false)]
    [InlineData("Rain,wind,Day\n3,9,7\n40%,9,0\n", false)]
    [InlineData("place,when,mm\nx,2020-03-08,3\nx,2020-03-01,0.4\n", false)]
    [InlineData("date,rain\n20200301,0.4\n20200308,3\n", false)]
    [InlineData("date,rain\n2020-03-01T18:00,0.4\n2020-03-08T17:00+02:00,3\n", false)]
    [InlineData(",t,mm\n0,0,0.4\n1,7,3\n", false)]
    [InlineData("day,date,mm\n1,2020-03-01,0.4\n8,2020-03-08,3\n", true)]
    [InlineData("0,0.4\n7,3\n", true)]
    [InlineData("x,y\n0,0.4\n7,3\n", true)]
    [InlineData("week,rain\n0,0.4\n7,3\n", true)]
    [InlineData("Rainfall\ntime,rain\n0,0.4\n7,3\n", true)]
    [InlineData("date,rain\n01.03.2020,0.4\n08.03.2020,3\n", true)]
    public void Times_and_values_are_found_and_a_guess_is_a_warning(string text, bool warns)
    {
        TimeSeries series = Read(text);
        Assert.Equal([0, 7], series.Times);
        Assert.Equal([0.4, 3], series.Values);
        Assert.Equal(warns ? 1 : 0, warnings.Count);
    }

    [Fact]
    public void A_stated_column_comes_before_the_name() => Assert.Equal([9], Read("time,rain,wind\n0,1,9\n", "Wind").Values);

    [Fact]
    public void Dates_are_placed_in_the_unit_of_the_model() =>
        Assert.Equal([-1, 2], Read("date,rain\n2020-02-23,1\n2020-03-15,2\n", daysPerUnit: 7).Times);

    [Fact]
    public void Rows_hours_apart_keep_their_time_across_a_change_of_clock() =>
        Assert.Equal([0, 0.25], Read("date,rain\n2020-03-01T00:00+01:00,1\n2020-03-01T07:00+02:00,2\n").Times);

    [Fact]
    public void Without_a_start_numbers_serve_and_dates_do_not()
    {
        Assert.Equal([5], Read("date,day,rain\n2020-03-01,5,1\n", hasStart: false).Times);
        Assert.Contains(
            "start 2020-03-01",
            Refusal.Of(ErrorCode.DateWithoutStart, () => Read("date,rain\n2020-03-01,1\n", hasStart: false)).Suggestion
        );
    }

    [Fact]
    public void Missing_values_are_skipped_with_one_warning()
    {
        TimeSeries series = Read("time,rain\n0,\n1,0\n2,NA\n3,5\n");
        Assert.Equal([1, 3], series.Times);
        Assert.Equal([0, 5], series.Values);
        Assert.Contains("lines 2 and 4", Assert.Single(warnings).Message);
    }

    [Fact]
    public void A_point_that_may_mark_thousands_is_a_warning()
    {
        Assert.Equal([870, 1.3], Read("time,rain\n0,870\n1,1.300\n").Values);
        Assert.Contains("'1.300' on line 3", Assert.Single(warnings).Message);
    }

    [Theory]
    [InlineData("time,rain\n1,5\n2,6\n1,7\n", ErrorCode.BadSeries, "already on line 2")]
    [InlineData("time,rain\n1,5\n,6\n", ErrorCode.BadSeries, "has no time")]
    [InlineData("time,rain\n1,NA\n", ErrorCode.BadSeries, "has no values")]
    [InlineData("time,rain\n", ErrorCode.BadSeries, "no rows")]
    [InlineData("time,a,b\n1,5,6\n", ErrorCode.UnknownColumn, "'time', 'a' and 'b'")]
    [InlineData("time,a,b\n1,<5,6\n2,<5,6\n3,8,6\n", ErrorCode.UnknownColumn, "several")]
    [InlineData("rain\n5\n6\n", ErrorCode.UnknownColumn, "No column holds times")]
    [InlineData("rain,a,b\n5,1,2\n", ErrorCode.UnknownColumn, "No column holds times")]
    [InlineData("day,week,rain\n7,1,5\n", ErrorCode.AmbiguousData, "'day' or 'week'")]
    [InlineData("date,rain\n18322,5\n", ErrorCode.AmbiguousData, "turned into a number")]
    [InlineData("date,rain\n2020-03-0x,5\n2020-03-02,6\n", ErrorCode.BadCell, "2020-03-0x")]
    [InlineData("date,rain\n2020-03-01,5\n2 Marhc 2020,6\n", ErrorCode.BadCell, "Marhc")]
    internal void A_series_that_cannot_be_used_says_why(string text, ErrorCode code, string reason) =>
        Assert.Contains(reason, Refusal.Of(code, () => Read(text)).Message);
}
