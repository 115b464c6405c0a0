using System.Text;
using Kermack.Data;

namespace Kermack.Tests.Data;

public sealed class CaseReaderTests : IDisposable
{
    private const double NaN = double.NaN;
    private static readonly Group Age = new("age", ["0-4", "5-9"]);
    private static readonly SeriesRequest[] ByAge = [new("cases", [(Age, 0)]), new("cases", [(Age, 1)])];
    private static readonly DataOptions Totals = new() { Cumulative = true };

    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    internal static Dictionary<string, string> Pairs(params string[] pairs) =>
        pairs.Select(pair => pair.Split('=')).ToDictionary(p => p[0], p => p[1]);

    private CaseData Read(string text, DataOptions options = null, TimeAxis axis = null, SeriesRequest[] series = null) =>
        CaseReader.Read(
            folder.Write(text.Replace('|', '\n')),
            series ?? [new("cases", [])],
            options ?? new(),
            axis ?? new(null, 1),
            warnings
        );

    private string Refused(string text, DataOptions options = null, SeriesRequest[] series = null) =>
        Assert.Throws<InputException>(() => Read(text, options, null, series)).Message;

    [Fact]
    public void Rows_are_put_in_order_and_a_blank_is_missing()
    {
        CaseData data = Read("Day, Cases |12,|10,4|11,NA|13,7");
        Assert.Equal([10, 11, 12, 13], data.Times);
        Assert.Equal([9, 10, 11, 12], data.IntervalStarts);
        Assert.Equal([4, NaN, NaN, 7], data.Values[0]);
        Assert.Equal([3, 4, 2, 5], data.Lines);
        Assert.Null(data.Origin);
        Assert.Contains("4 times from 10 to 13, in steps of 1; total of 'Cases' 11, with 2 missing", data.Description);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("1 2 4 5", new[] { 0.0, 1, 3, 4 })]
    [InlineData("7 21 28 35", new[] { 0.0, 14, 21, 28 })]
    [InlineData("0 1 3 7 14", new[] { -1.0, 0, 1, 3, 7 })]
    [InlineData("2 4 7 9 11 14", new[] { 0.0, 2, 4, 7, 9, 11 })]
    [InlineData("0.1 0.2 0.3 0.5", new[] { 0, 0.1, 0.2, 0.4 })]
    [InlineData("5", new[] { 4.0 })]
    public void An_absent_row_lengthens_an_interval_only_among_uneven_ones(string times, double[] starts)
    {
        CaseData data = Read("time,cases" + string.Concat(times.Split(' ').Select(time => $"|{time},1")));
        Assert.Equal(starts, data.IntervalStarts, (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal("K907", Assert.Single(warnings).Code);
    }

    [Theory]
    [InlineData("2020-03-08 2020-03-15 2020-03-29", "2020-03-01", new[] { 7.0, 14, 28 }, new[] { 0.0, 7, 21 })]
    [InlineData("2020-W10 2020-W11 2020-W13", "2020-03-01", new[] { 7.0, 14, 28 }, new[] { 0.0, 7, 21 })]
    [InlineData("2020-10 2020-11 2020-13", "2020-03-01", new[] { 7.0, 14, 28 }, new[] { 0.0, 7, 21 })]
    [InlineData("202052 202053 202101", "2020-12-20", new[] { 7.0, 14, 21 }, new[] { 0.0, 7, 14 })]
    [InlineData("2020-01-31 2020-02-29 2020-04-30", "2019-12-31", new[] { 31.0, 60, 121 }, new[] { 0.0, 31, 91 })]
    [InlineData("Jan-2020 Feb-2020 Apr-2020", "2019-12-31", new[] { 31.0, 60, 121 }, new[] { 0.0, 31, 91 })]
    [InlineData("2021-01-15 2021-02-15 2021-04-15", "2020-12-15", new[] { 31.0, 62, 121 }, new[] { 0.0, 31, 90 })]
    [InlineData("2020-03-01T18:00 2020-03-02T17:00 2020-03-03T17:30", "2020-02-29", new[] { 1.0, 2, 3 }, new[] { 0.0, 1, 2 })]
    [InlineData("2020-03-01T06:00 2020-03-01T12:00 2020-03-01T18:00", "2020-03-01", new[] { 0.25, 0.5, 0.75 }, new[] { 0, 0.25, 0.5 })]
    public void With_no_start_the_first_date_is_one_interval_after_zero(string dates, string origin, double[] times, double[] starts)
    {
        CaseData data = Read("year_week,cases" + string.Concat(dates.Split(' ').Select(date => $"|{date},1")));
        Assert.Equal(DateOnly.Parse(origin), data.Origin);
        Assert.Equal(times, data.Times);
        Assert.Equal(starts, data.IntervalStarts);
    }

    [Fact]
    public void A_start_places_dates_in_the_models_unit()
    {
        var axis = new TimeAxis(new DateOnly(2020, 1, 5), 7);
        CaseData data = Read("date,cases|2020-03-01,1|2020-03-08,2|2020-03-15,3", new() { From = "9" }, axis);
        Assert.Equal([9, 10], data.Times);
        Assert.Equal([8, 9], data.IntervalStarts);
        Assert.Equal(axis.Start, data.Origin);
        Assert.Equal([8, 9], Read("week,cases|8,1|9,2|10,3", new() { To = "2020-03-08" }, axis).Times);
    }

    [Fact]
    public void Running_totals_are_differenced_before_rows_are_chosen()
    {
        const string Text = "day,cases|1,5|2,8|3,|4,15|5,16|7,30|8,34";
        Assert.Equal([NaN, 3, 7, 1, 14, 4], Read(Text, Totals).Values[0]);
        Assert.Equal([0, 1, 2, 4, 5, 7], Read(Text, Totals).IntervalStarts);
        Assert.Equal([1, 14, 4], Read(Text, Totals with { From = "5" }).Values[0]);
        Assert.Equal([14, 4], Read(Text, Totals with { From = "7" }).Values[0]);
        Assert.Equal([NaN, 3, NaN, NaN, 1, NaN, 4], Read(Text, Totals with { Absent = AbsentRows.Missing }).Values[0]);
        Assert.Equal([0, 2], Read("day,cases|1,0|2,2", Totals).Values[0]);
        Assert.Contains("the first total of 'cases' (5) left out", Read(Text, Totals).Description);

        CaseData uneven = Read("day,cases|0,1|5,3|7,6|10,10", Totals with { From = "5" });
        Assert.Equal([2, 3, 4], uneven.Values[0]);
        Assert.Equal([0, 5, 7], uneven.IntervalStarts);
    }

    [Fact]
    public void A_falling_total_is_refused_with_a_way_forward()
    {
        const string Text = "day,cases|1,0|2,8|3,6|4,9";
        Assert.Matches("(?s):4:3: .*falls from 8 to 6 at 3.*--negative missing", Refused(Text, Totals));
        Assert.Equal([0, 8, NaN, 3], Read(Text, Totals with { Negative = NegativeCounts.Missing }).Values[0]);
        Assert.Equal([3], Read(Text, Totals with { From = "4" }).Values[0]);
        Assert.Equal([-2, 1], Read("day,cases|1,-2|2,1").Values[0]);
    }

    [Fact]
    public void Repeated_times_are_refused_chosen_among_or_summed()
    {
        const string Text = "day,region,cases|1,North,1|1,South,10|2,South,20|2,North,2";
        var sum = new DataOptions { Repeated = RepeatedRows.Sum };
        Assert.Matches("(?s)on line 2.*--where \"region=North\".*--repeated sum", Refused(Text));
        Assert.Equal([10, 20], Read(Text + "|3,East,<5", new() { Where = Pairs("Region=south") }).Values[0]);
        Assert.Equal([1], Read("day,at,cases|1,Zu\u0308rich,1|1,Bern,2|2,Bern,3", new() { Where = Pairs("at=Zürich") }).Values[0]);
        warnings.Clear();
        Assert.Equal([11, 22], Read(Text, sum).Values[0]);
        Assert.Empty(warnings);
        Assert.Equal([11, 22, NaN], Read(Text + "|3,North,|3,South,4", sum).Values[0]);
        Assert.Contains("count each case twice", Refused("day,region,cases|1,Total,3|1,North,1|1,South,2", sum));
        Assert.Contains("Did you mean 'South'?", Refused(Text, new() { Where = Pairs("region=Suoth") }));
    }

    [Theory]
    [InlineData("day,0-4,5-9|1,1,3|2,2,")]
    [InlineData("day,cases[5–9],Cases [0-4]|1,3,1|2,,2")]
    [InlineData("day,cases_0_4,cases_5_9,0-4|1,1,3,9|2,2,NA,9")]
    [InlineData("day,age,cases|2,0-4,2|1,5-9,3|1,0-4,1")]
    [InlineData("day,band,cases|2,0-4,2|1,5-9,3|1,0-4,1|1,All,4")]
    [InlineData("age,2020-03-01,2020-03-02|5-9,3,|0-4,1,2")]
    public void Groups_are_read_from_columns_or_rows(string text)
    {
        CaseData data = Read(text, series: ByAge);
        Assert.Equal([1, 2], data.Times);
        Assert.Equal(
            [
                [1, 2],
                [3, NaN],
            ],
            data.Values
        );
    }

    [Fact]
    public void Numbered_and_crossed_groups_are_read()
    {
        var place = new Group("place", ["1", "2"]);
        Assert.Equal(
            [
                [5, 6],
                [1, 2],
            ],
            Read("date,2,1|2020-03-01,1,5|2020-03-02,2,6", series: [new("x", [(place, 0)]), new("x", [(place, 1)])]).Values
        );
        SeriesRequest[] crossed = [new("x", [(Age, 1), (place, 0)]), new("x", [(Age, 0), (place, 1)])];
        Assert.Equal(
            [
                [2],
                [3],
            ],
            Read("day,place,x_0-4,x_5-9|1,1,1,2|1,2,3,4", series: crossed).Values
        );
    }

    [Theory]
    [InlineData("day,age,cases|1,0-4,1|1,9-May,1", "probably the label '5-9'")]
    [InlineData("day,0-4,9-May|1,1,1", "probably the label '5-9'")]
    [InlineData("day,age,cases|1,0-4,1|2,0-4,1", "no row for cases[5-9]")]
    [InlineData("day,cases|1,1", "no column for cases[0-4]")]
    public void A_fault_in_groups_names_the_label(string text, string expected) => Assert.Contains(expected, Refused(text, series: ByAge));

    [Theory]
    [InlineData("day,ill,dead|1,1,1", "'day', 'ill' and 'dead'", "--column cases=ill")]
    [InlineData("date,cases|03/04/2020,1|04/04/2020,1", "3 April 2020 or 4 March 2020", "--date-order")]
    [InlineData("day;cases|1;1.234|2;2.345", "1234 or 1.234", "--decimal")]
    [InlineData("day,week,cases|20,1,1", "'day' or 'week'", "--time")]
    [InlineData("day,cases|1,1|,2|3,1", "has no time", "Fill in")]
    [InlineData("day,cases|1,|2,", "no value in 'cases'", "Check")]
    [InlineData("name,2020-03-01,2020-03-02|a,1,2|b,3,4", "2 rows could be the series", "--where \"name=a\"")]
    public void What_is_unclear_names_the_option_that_settles_it(string text, string cause, string advice)
    {
        string message = Refused(text);
        Assert.Contains(cause, message);
        Assert.Contains(advice, message);
    }

    [Fact]
    public void The_options_settle_them()
    {
        var options = new DataOptions
        {
            DateOrder = DateOrder.MonthFirst,
            DecimalMark = DecimalMark.Comma,
            Columns = Pairs("=ill"),
        };
        CaseData data = Read("date;ill|03/04/2020;1.234|03/05/2020;2.345", options);
        Assert.Equal(new DateOnly(2020, 3, 3), data.Origin);
        Assert.Equal([1234, 2345], data.Values[0]);
        Assert.Contains("--column cases=ill", Refused("day,ill|1,1", new() { Columns = Pairs("case=ill") }));
        Assert.Contains("run from 1 to 2", Refused("day,cases|1,1|2,1", new() { From = "3" }));
        Assert.Contains("not a number or one date", Refused("day,cases|1,1", new() { To = "03/04/2020" }));

        string path = folder.Write(CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes("day,случаи\n1,4\n2,5"));
        options = new DataOptions { Encoding = "windows-1251" };
        Assert.Equal([4, 5], CaseReader.Read(path, [new("случаи", [])], options, new(null, 1), warnings).Values[0]);
    }

    [Fact]
    public void Counts_survive_being_totalled_shuffled_and_turned_wide()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 40; trial++)
        {
            int step = random.GetItems([1, 7, 14], 1)[0];
            double[] counts = [.. Enumerable.Range(0, random.Next(3, 30)).Select(row => row == 0 ? 0.0 : random.Next(5000))];
            var first = new DateOnly(2019, 12, 1).AddDays(random.Next(400));
            (string Date, double Total)[] rows = [.. counts.Select((_, i) => ($"{first.AddDays(i * step):O}", counts[..(i + 1)].Sum()))];
            random.Shuffle(rows);
            string tall = "date,cases" + string.Concat(rows.Select(row => $"|{row.Date},{row.Total}")),
                wide = $"name,{string.Join(',', rows.Select(row => row.Date))}|here,{string.Join(',', rows.Select(row => row.Total))}";
            int skipped = random.Next(counts.Length);
            foreach (string text in new[] { tall, wide })
            {
                CaseData data = Read(text, Totals with { From = $"{first.AddDays(skipped * step):O}" });
                Assert.Equal(counts[skipped..], data.Values[0]);
                Assert.Equal(data.Times.Select((_, i) => (i + 1.0) * step), data.Times);
            }
        }
        Assert.Empty(warnings);
    }
}
