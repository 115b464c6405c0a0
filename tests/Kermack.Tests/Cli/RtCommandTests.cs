using System.Globalization;
using System.Text.RegularExpressions;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

public sealed class RtCommandTests : IDisposable
{
    private const string Serial = "--si-mean 4 --si-sd 2";
    private static readonly int[] Weekly = [40, 90, 200, 430, 600, 520];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private static double[] Numbers(string line, int count) =>
        [.. line.Split(',').Take(count).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];

    private Tool Run(string text, string options) => Tool.Run($"rt {options}", folder.Write(text.Replace('|', '\n')));

    private static string Rows(string header, Func<int, string> time) =>
        header + string.Concat(Weekly.Select((cases, i) => $"|{time(i)},{cases}"));

    [Fact]
    public void All_windows_of_the_2009_influenza_match_EpiEstim()
    {
        string PathOf(string name) => PublishedFileTests.PathOf($"flu-2009/{name}.csv");
        string[] ours = Tool.Done("rt --column I --out -", PathOf("incidence"), "--serial-interval", PathOf("serial-interval")).Lines,
            theirs = File.ReadAllLines(PathOf("rt-epiestim"));
        Assert.Equal("t_start,t_end,mean,sd,q025,median,q975,date_start,date_end", ours[0]);
        Assert.EndsWith(",2009-04-28,2009-05-04", ours[1]);
        Assert.Equal((26, 26), (ours.Length, theirs.Length));
        foreach ((string found, double[] published) in ours.Zip(theirs).Skip(1).Select(pair => (pair.First, Numbers(pair.Second, 11))))
            Assert.Equal([.. published[..5], published[7], published[10]], Numbers(found, 7), (a, b) => Math.Abs(a - b) < 1e-9);

        double[] parametric = Numbers(Tool.Done("rt --si-mean 2.6 --si-sd 1.5 --out -", PathOf("incidence")).Lines[1], 4);
        Assert.Equal([2, 8, 1.7357977, 0.40913143], parametric, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void A_window_is_the_gamma_posterior_worked_by_hand()
    {
        // The infectiousness of days 2 and 3 is 4/2 and (4 + 6)/2, and the prior has the shape 4 and the rate 2.
        string serial = folder.Write("day,p\n2,0.5\n1,0.5", "serial.csv");
        Tool tool = Run("day,n|1,4|2,6|3,20", $"--serial-interval \"{serial}\" --window 2 --prior-mean 2 --prior-sd 1 --json");
        Assert.Equal(30.0 / 9, tool.Number("latest", "mean"), 1e-12);
        Assert.Equal(Math.Sqrt(30) / 9, tool.Number("latest", "sd"), 1e-12);
        Assert.True(tool.At("growing").GetBoolean());
        Assert.True(tool.IsNull("latest", "date_end"));
    }

    [Fact]
    public void Weeks_are_never_read_as_days()
    {
        var sunday = new DateOnly(2021, 1, 10);
        Tool[] tools =
        [
            Run(Rows("week,cases", i => $"{i + 1}"), $"{Serial} --out -"),
            Run(Rows("Epi week,cases", i => $"{i + 1}"), $"{Serial} --out -"),
            Run(Rows("time,cases", i => $"{i + 1}"), $"{Serial} --out - --time-unit weeks"),
            Run(Rows("day,cases", i => $"{7 * i + 7}"), $"{Serial} --out -"),
            Run(Rows("week,cases", i => $"2021-W{i + 1:00}"), $"{Serial} --out -"),
            Run(Rows("date,cases", i => $"{sunday.AddDays(7 * i):O}"), $"{Serial} --out -"),
        ];
        Assert.StartsWith("8,14,", tools[0].Lines[1]);
        Assert.All(tools, tool =>
            Assert.Equal(tools[0].Lines.Skip(1).Select(line => Numbers(line, 7)), tool.Lines.Skip(1).Select(line => Numbers(line, 7)))
        );
        Assert.Equal(tools[^1].Out, tools[^2].Out);
        Assert.Contains("taken as days", Run(Rows("time,cases", i => $"{i + 1}"), $"{Serial} --window 2").Error);
    }

    [Fact]
    public void Running_totals_give_what_their_counts_give() =>
        Assert.Equal(
            Run("day,n|1,2|2,3|3,5|4,9|5,14", $"{Serial} --window 2 --out -").Out,
            Run("day,n|1,2|2,5|3,10|4,19|5,33", $"{Serial} --window 2 --out - --cumulative").Out
        );

    [Theory]
    [InlineData("day,n|1,1|2,1", "", "needs the serial interval")]
    [InlineData("day,n|1,1|2,1", "--si-mean 1 --si-sd 1", "more than 1")]
    [InlineData("day,n|1,1|2,1", Serial + " --serial-interval x.csv", "two ways")]
    [InlineData("day,n|1,1|2,1", Serial + " --window 1.5", "whole number of days")]
    [InlineData("day,n|1,1|2,1", Serial + " --prior-sd 0", "--prior-sd is 0")]
    [InlineData("day,n|1,1|2,1", Serial + " --where n", "COLUMN=VALUE")]
    [InlineData("day,n|1,1|2,1", Serial, "too few for a window")]
    [InlineData("day,a,b|1,1,1|2,1,1", Serial, "--column a")]
    [InlineData("day,n|1,1|2,-1", Serial, "--negative missing")]
    [InlineData("day,n|0.5,1|1,1", Serial, "not whole days")]
    [InlineData("month,n|1,1|2,1", Serial, "neither days nor weeks")]
    [InlineData("t,weekly_cases|1,1|2,1", Serial, "--time-unit weeks")]
    [InlineData("week,n|51,1|52,1|1,3", Serial, "start again at 1")]
    [InlineData("date,n|2020-01,1|2020-02,1", Serial, "more than three serial intervals")]
    public void What_cannot_be_done_is_refused(string text, string options, string reason)
    {
        Tool tool = Run(text, options);
        Assert.Equal((2, ""), (tool.Status, tool.Out));
        Assert.Contains(reason, tool.Error);
    }

    [Theory]
    [InlineData("day,p|0,0.1|1,0.9", 2, "same day")]
    [InlineData("day,p|1,0.5|1,0.5", 2, "twice")]
    [InlineData("day,p|1,0.5|2,", 2, "not a probability")]
    [InlineData("week,p|1,0.5|2,0.5", 2, "must be in days")]
    [InlineData("day,p|1,30|2,10", 0, "add up to 40")]
    [InlineData("p|0|0.5|0.5", 0, "taken as day 0")]
    public void A_doubtful_serial_interval_is_named(string text, int status, string reason)
    {
        Tool tool = Run("day,n|1,4|2,6|3,20", $"--window 2 --serial-interval \"{folder.Write(text.Replace('|', '\n'), "serial.csv")}\"");
        Assert.Equal(status, tool.Status);
        Assert.Contains(reason, tool.Error);
    }

    [Theory]
    [InlineData("1,0|2,0|3,0|4,5|5,1|6,1", "too few cases to say", "no earlier case")]
    [InlineData("1,5|2,9.5|3,20|4,40", "Yes.", "not whole")]
    [InlineData("1,5|2,9|4,20|5,40|6,60|7,90|8,99|9,99|10,99", "Is it growing now?", "no count for day 3")]
    [InlineData("1,500|2,500|3,500", "too short to say", "middle of an epidemic")]
    public void Weak_data_are_dealt_with_openly(string rows, string verdict, string warning)
    {
        Tool tool = Run("day,n|" + rows, $"{Serial} --window 2 --plot \"{folder.PathOf("rt.svg")}\"");
        Assert.Contains(verdict, tool.Words);
        Assert.Contains(warning, tool.Error);
    }

    [Fact]
    public void The_manual_shows_what_is_printed()
    {
        Match shown = Regex.Match(Checkout.Read("docs/rt.md"), "```sh\nkermack (.*)\n```\n\n```\n([^`]*)```");
        using var files = new HelpFolder();
        Tool tool = files.Run(shown.Groups[1].Value);
        Assert.Equal(shown.Groups[2].Value, tool.Error + tool.Out);
    }
}
