using System.Text.Json.Nodes;
using Kermack.Data;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Data;

/// <summary>Absent rows, running totals, and how a saved fit remembers them. A bar stands for a new line.</summary>
public sealed class AbsentRowTests : IDisposable
{
    private const double NaN = double.NaN;

    // Ten cases a day, of which a share is reported.
    private const string Steady =
        "param p = 0.5 in 0.01 .. 2|compartment I = 0|flow arrival: none -> I total 10|observe cases ~ poisson(p * new(arrival))";

    private static readonly Group Age = new("age", ["young", "old"]);
    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("day,cases|1,4|2,5|3,6|6,21|7,8")]
    [InlineData("day,cases|1,4|2,5|3,6|4,|5,|6,21|7,8")]
    public void A_batched_row_covers_the_rows_before_it(string text)
    {
        CaseData data = Read(text, new() { Absent = AbsentRows.Batched });
        Assert.Equal([1, 2, 3, 6, 7], data.Times);
        Assert.Equal([0, 1, 2, 3, 6], data.IntervalStarts);
        Assert.Equal([4, 5, 6, 21, 8], data.Values[0]);
        Assert.Empty(warnings);
    }

    [Fact]
    public void An_unknown_count_is_not_batched() =>
        Assert.Equal([0, 1, 2], Read("day,cases|1,4|2,NA|3,6", new() { Absent = AbsentRows.Batched }).IntervalStarts);

    [Fact]
    public void Absent_rows_may_be_zeros_however_few_rows_there_are()
    {
        var zero = new DataOptions { Absent = AbsentRows.Zero };
        Assert.Equal([1, 0, 2, 0, 0, NaN], Read("date,cases|2020-03-01,1|2020-03-03,2|2020-03-06,NA", zero).Values[0]);
        Assert.Equal([1, 0, 3], Read("week,cases|2020-W10,1|2020-W12,3", zero).Values[0]);
        Assert.Equal([1, 0, 2, 0, 0, 3], Read("month,cases|2020-01,1|2020-03,2|2020-06,3", zero).Values[0]);
        Assert.Equal([0, 7, 1], Read("day,cases|1,0|2,5|5,12|6,13", zero with { Cumulative = true, From = "4" }).Values[0]);
        Assert.Contains("unevenly", Assert.Throws<InputException>(() => Read("day,cases|1,1|2.3,1|4,1", zero)).Message);
    }

    [Fact]
    public void One_group_may_lack_a_row_that_another_has()
    {
        const string Text = "day,age,cases|1,young,1|1,old,2|2,young,3|3,young,4|3,old,9";
        SeriesRequest[] series = [new("cases", [(Age, 0)]), new("cases", [(Age, 1)])];
        Assert.Equal([2, 0, 9], Read(Text, new() { Absent = AbsentRows.Zero }, series).Values[1]);
        Assert.Equal([2, NaN, NaN], Read(Text, new() { Absent = AbsentRows.Batched }, series).Values[1]);
        Assert.Contains("follow an absent row", Assert.Single(warnings).Message);
    }

    [Theory]
    [InlineData("cumulative_cases", "1 3 7 14 26", true)]
    [InlineData("cases", "1 3 7 14 26 46 70 90 101 106 108 109 109", true)]
    [InlineData("cases", "1 2 3 5 8 12 18 27 40 60 90 135 200", false)]
    [InlineData("total_cases", "1 3 7 14 26 20 12 5", false)]
    [InlineData("cases", "10 10 10 10 20 20 20 20 20 20 20 20", false)]
    public void Running_totals_that_are_read_as_counts_draw_a_warning(string name, string values, bool warns)
    {
        string text = $"day,{name}|" + string.Join('|', values.Split(' ').Select((value, i) => $"{i + 1},{value}"));
        CaseReader.ReadCounts(Write(text), new(), warnings);
        Assert.Equal(warns, warnings.Exists(warning => warning.Message.Contains("add --cumulative", StringComparison.Ordinal)));
    }

    [Fact]
    public void Rt_takes_a_long_gap_in_running_totals_as_missing()
    {
        IEnumerable<int> days = Enumerable.Range(0, 90).Where(day => day is < 30 or > 55);
        string path = Write("day,cases|" + string.Join('|', days.Select(day => $"{day},{100 * day}")));
        Tool tool = Tool.Done("rt --cumulative --si-mean 3 --si-sd 1 --json", path);
        Near.Absolute(1, tool.Number("latest", "mean"), 0.01);
        Assert.Contains("There is no count for day 30", tool.Error);
    }

    [Theory]
    [InlineData("2024-01-04", true)]
    [InlineData("2024-01-08", false)]
    public void An_interval_that_begins_before_the_start_draws_a_warning(string first, bool warns)
    {
        DateOnly date = DateOnly.ParseExact(first, "O");
        string data = Write($"date,cases|{date:O},70|{date.AddDays(7):O},70");
        Tool tool = Tool.Done("loglik", Write("start 2024-01-01|" + Steady, "m.epi"), data);
        Assert.Equal(warns, tool.Error.Contains("before the model's start", StringComparison.Ordinal));
    }

    [Fact]
    public void A_saved_fit_reads_later_data_as_it_read_its_own()
    {
        // The lack of a week 53 shows that these are MMWR weeks, but the later file alone would pass for ISO weeks.
        string model = Write("start 2015-12-19|" + Steady, "m.epi"),
            fit = folder.PathOf("fit.json");
        string early = Write("year,week,cases|2015,51,70|2015,52,70|2016,1,70|2016,3,140|2016,4,70");
        Tool fitted = Tool.Done("fit --estimate p --absent batched --json --save", fit, model, early);
        Near.Absolute(1, fitted.Number("estimates", "p", "value"), 1e-3);
        string later = Write("year,week,cases|2016,4,70|2016,5,70|2016,6,70|2016,8,140");
        Tool scored = Tool.Done("forecast --seed 1 --runs 50", fit, "--score", later);
        Assert.Empty(scored.Error);
        Assert.Equal((WeekNumbering.Mmwr, AbsentRows.Batched), Reading(fit));

        // As the last release wrote it.
        JsonNode saved = JsonNode.Parse(File.ReadAllText(fit));
        foreach (string key in (string[])["weeks", "absent", "year", "date_origin", "dated", "infers_gaps_and_weeks"])
            Assert.True(saved["reading"].AsObject().Remove(key));
        saved["reading"]["cumulative"] = true;
        Assert.Equal((WeekNumbering.Iso, AbsentRows.Missing), Reading(Write(saved.ToJsonString(), "old.json")));

        static (WeekNumbering?, AbsentRows?) Reading(string path) =>
            Fit.Load(path).Options.Data is var data ? (data.Weeks, data.Absent) : default;
    }

    [Fact]
    public void A_label_that_is_written_once_holds_for_the_blanks_below_it()
    {
        var options = new DataOptions { Where = CaseReaderTests.Pairs("place=South") };
        Assert.Equal([7, 8], Read("place,day,cases|North,1,5|,2,6|South,1,7|,2,8", options).Values[0]);
        Assert.Contains("the label above them", Assert.Single(warnings).Message);
    }

    [Fact]
    public void Adding_a_nation_to_its_regions_draws_a_warning()
    {
        Read("place,day,cases|North,1,50|South,1,61|England,1,111|North,2,5|South,2,6|England,2,11", new() { Repeated = RepeatedRows.Sum });
        Assert.Contains("--where \"place=England\"", Assert.Single(warnings).Message);
    }

    private string Write(string text, string name = "data.csv") => folder.Write(text.Replace('|', '\n'), name);

    private CaseData Read(string text, DataOptions options, SeriesRequest[] series = null) =>
        CaseReader.Read(Write(text), series ?? [new("cases", [])], options, new(null, 1), warnings);
}
