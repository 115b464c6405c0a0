using Kermack.Data;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Data;

/// <summary>Totals and subtotals among a group's labels and in case data. A bar stands for a new line.</summary>
public sealed class TotalRowTests : IDisposable
{
    private const string Ages = "child,1200|adult,3300|old,900|",
        Britain = "N,1011|S,2022|England,3033|Wales,507|Scotland,811";

    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Ages + "Total (incl. unknown),5460", "child adult old", "may be in no group")]
    [InlineData(Ages + "All persons,5460", "child adult old", "add up to 5400")]
    [InlineData(Ages + "Total population,5900", "child adult old", "left out")]
    [InlineData(Ages + "Total*,5400", "child adult old", "as a sum of the others")]
    [InlineData("TOTAL (all),5460|" + Ages, "child adult old", "left out")]
    [InlineData(Ages + "Total for Wales,6000", "child adult old", "left out")]
    [InlineData("0-14,1200|15-64,3300|65+,900|85+,150|Total,5400", "0-14 15-64 65+ 85+", "may overlap")]
    [InlineData("child,12300|adult,33100|old,21000|UK,66500", "child adult old", "rounding")]
    [InlineData("child,12.3|adult,33.1|old,21.0|Canada,66.5", "child adult old", "rounding")]
    [InlineData("a,1201|b,3302|Subtotal,4503|c,77|d,88|Subtotal 2,165", "a b c d", "a subtotal")]
    [InlineData("a,120|b,330|North total,450|c,77|d,88|South total,165", "a b c d", "a subtotal")]
    [InlineData(Britain + "|GB,4351", "N S Wales Scotland", "'England' on line 4 left out")]
    [InlineData("Wales,3107494|England,5601847|East,2647013|West,2954834|Scotland,5479900", "Wales East West Scotland", "a subtotal")]
    [InlineData(Britain, "N S England Wales Scotland", "kept as a label")]
    [InlineData(Ages + "Norway,5480", "child adult old Norway", "close to the sum")]
    [InlineData(Ages + "EU27,5400", "child adult old EU27", "kept as a label")]
    [InlineData("Z1,1201|Z2,3302|Z3,914|Z1-3,5417", "Z1 Z2 Z3 Z1-3", "kept as a label")]
    public void A_total_is_left_out_or_draws_a_warning(string rows, string labels, string note)
    {
        Assert.Equal(labels.Split(' '), Read(rows).Labels);
        Assert.Contains(note, Assert.Single(warnings).Message);
    }

    [Theory]
    [InlineData("a,100|b,200|c,300|d,400|e,500")]
    [InlineData("Leeds,612|York,203|Hull,267|Bath,94|Derby,261")]
    [InlineData("Total (men),510|Total (women),530|Total (boys),77")]
    [InlineData("white,812|black,203|All other,67")]
    public void Ordinary_rows_are_kept_without_comment(string rows)
    {
        Assert.Equal(rows.Split('|').Length, Read(rows).Count);
        Assert.Empty(warnings);
    }

    [Fact]
    public void Chance_sums_in_long_lists_are_not_left_out()
    {
        var random = new Random(1);
        for (int table = 0; table < 100; table++)
        {
            IEnumerable<string> rows = Enumerable
                .Range(0, 60)
                .Select(i => $"town {(char)('a' + i / 26)}{(char)('a' + i % 26)},{(int)Math.Exp(6 + 7 * random.NextDouble())}");
            Assert.Equal(60, Read(string.Join('|', rows)).Count);
        }
    }

    [Fact]
    public void Several_totals_may_be_named()
    {
        Write("age,p|" + Britain + "|GB,4400");
        string model = Write(
            "until 1|group age from \"data.csv\" total \"England\", \"GB\"|param p[age] from \"data.csv\"|compartment S[a in age] = p[a]",
            "m.epi"
        );
        Assert.Equal("1,4351", Tool.Done("run --columns N --out -", model).Lines[^1]);
    }

    [Fact]
    public void An_inexact_total_is_not_added_to_its_parts_in_silence()
    {
        static string Cases(string top) => $"day,region,cases|1,N,4|1,S,6|1,{top},11|2,N,4|2,S,6|2,{top},10|3,N,4|3,S,7|3,{top},12";
        Assert.Contains("count each case twice", Assert.Throws<InputException>(() => Sum(Cases("All regions"))).Message);
        Sum(Cases("England"));
        Assert.Contains("--where \"region=England\"", Assert.Single(warnings).Message);
        warnings.Clear();
        Sum("day,region,cases|1,N,4|1,S,6|1,W,17|2,N,9|2,S,6|2,W,10|3,N,4|3,S,7|3,W,12");
        Assert.Empty(warnings);
        Sum("day,region,cases|1,N,1011|1,S,2022|1,England,3033|1,Wales,507|1,Scotland,811|2,N,0");
        Assert.Contains("'England' added", Assert.Single(warnings).Message);
    }

    private string Write(string text, string name = "data.csv") => folder.Write(text.Replace('|', '\n'), name);

    private Group Read(string rows) => GroupFiles.ReadGroup(new(Write("age,p|" + rows)), "age", warnings);

    private void Sum(string text) =>
        CaseReader.Read(Write(text), [new("cases", [])], new() { Repeated = RepeatedRows.Sum }, new(null, 1), warnings);
}
