using System.Globalization;
using Kermack.Data;

namespace Kermack.Tests.Data;

public sealed class GroupFileTests : IDisposable
{
    private static readonly Dictionary<string, Group> Groups = new()
    {
        ["age"] = new("age", ["child", "adult", "senior"]),
        ["band"] = new("band", ["0-4", "5-9", "10-14"]),
        ["place"] = new("place", ["1", "2", "3"]),
        ["sex"] = new("sex", ["f", "m"]),
        ["dose"] = new("dose", ["none", "one", "NA"]),
    };

    private readonly ScratchFolder folder = new();
    private readonly List<Diagnostic> warnings = [];

    public void Dispose() => folder.Dispose();

    private string Save(string text)
    {
        string path = folder.PathOf("table.csv");
        File.WriteAllText(path, text.Replace('/', '\n').Replace('\\', '/'));
        return path;
    }

    private string Values(string axes, string text, string? column = null)
    {
        Group[] groups = [.. axes.Split(',').Select(name => Groups[name])];
        var cells = GroupFiles.ReadValues(new TableSource(Save(text), column), "x", groups, warnings);
        Assert.Equal(cells.Select(cell => cell.Cell).Order(), cells.Select(cell => cell.Cell));
        Assert.DoesNotContain(cells, cell => cell.Value == 0);
        double[] dense = new double[groups.Aggregate(1, (size, group) => size * group.Count)];
        foreach ((long cell, double value) in cells)
            dense[cell] = value;
        return string.Join(' ', dense.Select(value => value.ToString(CultureInfo.InvariantCulture)));
    }

    [Theory]
    [InlineData("age", "age,people/senior,3/child,1/adult,2")]
    [InlineData("age", "Senior ,3/CHILD,1/adult,2")]
    [InlineData("age", "who,y,x/senior,9,3/child,9,1/adult,9,2")]
    [InlineData("age", "x,who/3,senior/1,child/2,adult")]
    [InlineData("age", "adult,child,senior/2,1,3")]
    [InlineData("age", ",adult,child,senior/y,7,8,9/x,2,1,3")]
    [InlineData("age", "1/2/3")]
    [InlineData("age", "risk/1/2/3")]
    [InlineData("age", "1,2,3")]
    [InlineData("age", "age,2020/child,1/adult,2/senior,3")]
    [InlineData("age", "\"\",\"who\",\"n\"/\"1\",\"adult\",2/\"2\",\"child\",1/\"3\",\"senior\",3")]
    [InlineData("band", "band;n/5 – 9;2,0/'0-4;1/10−14;3")]
    [InlineData("place", "id,n/03,3/1.0,1/2,2")]
    [InlineData("place", "3,3/1,1/2,2")]
    [InlineData("place", "3,1,2/3,1,2")]
    [InlineData("place", "1/2/3")]
    [InlineData("age", "```csv/age,x,y/child,1,9/adult,2,9/sénior,3,9/```")]
    [InlineData("place", "name,place,n/Rome,2,2/Milan,1,1/Bari,3,3")]
    [InlineData("dose", "dose,n/NA,3/none,1/one,2")]
    public void One_axis_is_read_in_every_form(string axis, string text)
    {
        Assert.Equal("1 2 3", Values(axis, text));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("age", "age,child,adult,senior/child,1,2,0/adult,4,5,6/senior,7,8,9")]
    [InlineData("age", ",senior,child,adult/adult,6,4,5/child,0,1,2/senior,9,7,8")]
    [InlineData("age", "\"senior\" \"child\" \"adult\"/\"adult\" 6 4 5/\"child\" 0 1 2/\"senior\" 9 7 8")]
    [InlineData("age", "senior,child,adult/adult,6,4,5/child,0,1,2/senior,9,7,8")]
    [InlineData("age", "child,adult,senior/1,2,0/4,5,6/7,8,9")]
    [InlineData("age", "# child,adult,senior/1,2,0/4,5,6/7,8,9")]
    [InlineData("age", "child,1,2,0/adult,4,5,6/senior,7,8,9")]
    [InlineData("age", "1 2 0/4 5 6/7 8 9")]
    [InlineData("place", "1,2,0/4,5,6/7,8,9")]
    [InlineData("place", ",3,1,2/2,6,4,5/1,0,1,2/3,9,7,8")]
    [InlineData("place", "from,3,1,2/2,6,4,5/1,0,1,2/3,9,7,8")]
    [InlineData("place", "3,1,2/2,6,4,5/1,0,1,2/3,9,7,8")]
    [InlineData("place", "1,2,3/1,2,0/4,5,6/7,8,9")]
    [InlineData("place", "1,1,2,0/2,4,5,6/3,7,8,9")]
    [InlineData("place", "1,1,1/1,2,2/1,3,0/2,1,4/2,2,5/2,3,6/3,1,7/3,2,8/3,3,9")]
    [InlineData("place", "n,to,from/1,1,1/2,2,1/0,3,1/4,1,2/5,2,2/6,3,2/7,1,3/8,2,3/9,3,3")]
    public void A_square_table_is_read_in_every_form(string axis, string text)
    {
        Assert.Equal("1 2 0 4 5 6 7 8 9", Values($"{axis},{axis}", text));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("sex,age", ",child,adult,senior/m,4,5,6/f,1,2,3")]
    [InlineData("sex,age", "age,m,f/child,4,1/adult,5,2/senior,6,3")]
    [InlineData("sex,age", "child,1,4/adult,2,5/senior,3,6")]
    [InlineData("sex,age", "a,b,n/child,m,4/child,f,1/adult,m,5/adult,f,2/senior,m,6/senior,f,3")]
    [InlineData("sex,age", "child,m,4/child,f,1/adult,m,5/adult,f,2/senior,m,6/senior,f,3")]
    [InlineData("sex,place", "sex,1,2,3/m,4,5,6/f,1,2,3")]
    [InlineData("sex,place", "id,f,m/1,1,4/2,2,5/3,3,6")]
    [InlineData("sex,place", "1,2,3/4,5,6")]
    public void Two_groups_are_told_apart_by_their_labels(string axes, string text)
    {
        Assert.Equal("1 2 3 4 5 6", Values(axes, text));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("age,age", "a,b,n/child,adult,2/senior,child,7", "0 2 0 0 0 0 7 0 0")]
    [InlineData("age,age", "destination,origin,n/child,adult,2/senior,child,7", "0 0 7 2 0 0 0 0 0")]
    [InlineData("place,place", "from,to,n/1,2,1/2,3,2/3,1,3", "0 1 0 0 0 2 3 0 0")]
    [InlineData("sex,sex", "from,to,n/f,m,1/m,f,2", "0 1 2 0")]
    [InlineData("sex,age,sex", "sex,age,sex2,x/f,child,m,1/m,adult,f,2/m,senior,m,3", "0 1 0 0 0 0 0 0 2 0 0 3")]
    public void An_absent_combination_is_zero(string axes, string text, string expected)
    {
        Assert.Equal(expected, Values(axes, text));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("age", "age,n/child,1/adult,2/senior,3/Total,6", "1 2 3", "totals left out (line 5)")]
    [InlineData("age", "People//age,n/child,1/adult,2/senior,3//Source: ONS,2020", "1 2 3", "'Source: ONS'")]
    [InlineData("age", "x,y/1,7/2,7/3,7", "1 2 3", "in the group's order")]
    [InlineData("sex,sex", ",f,m,Total/f,1,2,3/m,3,4,7/Total,4,6,10", "1 2 3 4", "the column 'Total' left out")]
    [InlineData("sex,sex", "m,f,sex,note/4,3,m,ok/2,1,f,", "1 2 3 4", "'note' left out")]
    [InlineData("sex,sex", "m,f/4,3/2,1", "1 2 3 4", "order of the other side")]
    [InlineData("sex,sex", ",V1,V2/1,1,2/2,3,4", "1 2 3 4", "taken as positions")]
    [InlineData("sex,sex", ",0,1/0,1,2/1,3,4", "1 2 3 4", "taken as positions")]
    [InlineData("sex,sex", "a,b,n/f,f,1/f,m,2/m,m,4", "1 2 0 4", "no row for x[m, f]")]
    public void A_doubtful_reading_is_reported(string axes, string text, string expected, string warning)
    {
        Assert.Equal(expected, Values(axes, text));
        Assert.Equal("K907", Assert.Single(warnings).Code);
        Assert.Contains(warning, warnings[0].Message);
    }

    [Theory]
    [InlineData("age", "age,n/child,1/adult,2", "no row for 'senior'")]
    [InlineData("age", "age,n/child,1/adult,2/senior,3/adult,2", "x[adult] is already on line 3")]
    [InlineData("age", "age,n/child,1/adlut,2/senior,3", "Did you mean 'adult'?")]
    [InlineData("age", "chlid,1/adult,2/senior,3", "Did you mean 'child'?")]
    [InlineData("age", "who,n/a,1/b,2/c,3", "'a' is not a label")]
    [InlineData("age", "age,n/0,1/18,2/65,3", "'0' is not a label")]
    [InlineData("age", "age,n/child,1/adult,/senior,3", "no value for x[adult]")]
    [InlineData("age", "child,NA/adult,2/senior,3", "no value for x[child]")]
    [InlineData("age", "age,n/child,1/adult,2/senior,NA", "no value for x[senior]")]
    [InlineData("age", "age,a,b/child,1,1/adult,2,2/senior,3,3", "column \"a\"")]
    [InlineData("age", "who,x/child,0,2/adult,0,6/senior,0,6", "is cell 3 of its line")]
    [InlineData("age", "1/2", "2 values and no labels")]
    [InlineData("place", "id,n/0,5/1,6/2,7", "'0' is not a label")]
    [InlineData("band", "band,n/0-4,1/9-May,2/10-14,3", "'9-May' is probably the label '5-9'")]
    [InlineData("band", "band,n/0-4,1/May-09,2/10-14,3", "the label '5-9'")]
    [InlineData("band", "g,n/0-4,1/05\\09\\2020,2/01\\10\\2014,3", "the label '5-9'")]
    [InlineData("band", "g,n/0-4,1/5-9,2/2014-10-01,3", "the label '10-14'")]
    [InlineData("band", "g,n/0-4,1/43960,2/41913,3", "the label '5-9'")]
    [InlineData("band,band", ",0-4,5-9,Oct-14/0-4,1,1,1/5-9,1,1,1/10-14,1,1,1", "the label '10-14'")]
    [InlineData("band,band", ",0-4,43960,41913/0-4,1,1,1/43960,1,1,1/41913,1,1,1", "the label '5-9'")]
    [InlineData("sex,sex", ",f,m/f,1,/m,3,4", "no value for x[f, m]")]
    [InlineData("sex,sex", ",f,f/f,1,2/m,3,4", "second column for 'f'")]
    [InlineData("age,age", ",child,adult/child,1,2/adult,3,4/senior,5,6", "no column for 'senior'")]
    [InlineData("place,place", ",1,2/1,1,2/2,3,1", "no row for '3'")]
    [InlineData("age,age", "1,2/3,4", "2 rows without labels")]
    [InlineData("age,age", "from,to,n/child,adult,1", "no row for 'senior'")]
    [InlineData("place,place", "a,b,n/1,2,1/2,4,2/3,1,3/1,3,1", "'4' is not a label")]
    [InlineData("age,sex", "age,x/child,1/adult,2/senior,3", "one for the group 'sex'")]
    public void A_fault_is_named(string axes, string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Values(axes, text)).Message);

    [Theory]
    [InlineData("age,people/child,1/adult,2", "child|adult", false)]
    [InlineData("who,people/child,1/adult,2", "child|adult", false)]
    [InlineData("Age group/0-4/5-9", "0-4|5-9", false)]
    [InlineData("age,n/,(people)/child,1/adult,2", "child|adult", false)]
    [InlineData("Who,How many/age,n/child,1/adult,2", "child|adult", true)]
    [InlineData("n,age/1,child/2,adult", "1|2", true)]
    [InlineData("0-4/5-9", "0-4|5-9", false)]
    [InlineData("child/adult", "child|adult", true)]
    [InlineData("New York/Los Angeles", "New York|Los Angeles", true)]
    [InlineData("name/Region 1/Region 2", "Region 1|Region 2", false)]
    [InlineData(",1,2/1,5,6/2,7,8", "1|2", false)]
    [InlineData("1,50/2,60", "1|2", false)]
    [InlineData("\"a\" \"b\"/\"a\" 1 2/\"b\" 3 4", "a|b", false)]
    [InlineData("age,n/\"[0,20)\",1/20+,2/Total,3", "[0,20)|20+", true)]
    [InlineData("People by age//who,n/none,1/NA,2//Source: ONS", "none|NA", true)]
    [InlineData("cohort,n/Jan-20,1/Feb-20,2", "Jan-20|Feb-20", false)]
    [InlineData("zip,n/43960,1/41913,2", "43960|41913", false)]
    public void Labels_come_from_the_first_column(string text, string expected, bool warns)
    {
        Assert.Equal(expected.Split('|'), GroupFiles.ReadGroup(new TableSource(Save(text)), "age", warnings).Labels);
        Assert.Equal(warns, warnings.Count > 0);
    }

    [Theory]
    [InlineData("age,n/a,1/b,2/a,3", "'a' of the group 'age' is already on line 2")]
    [InlineData("age,n/a,1/,2/c,3", "no label")]
    [InlineData("age", "no labels")]
    [InlineData("age,n/0-4,1/9-May,2/Oct-14,3", "the label '5-9'")]
    [InlineData("age,n/5-9,1/2014-10-01,2/15+,3", "the label '10-14'")]
    [InlineData("age,n/0-4,1/43960,2", "the label '5-9'")]
    [InlineData("age/infants/04-Jan/09-May", "the label '1-4'")]
    public void A_fault_among_labels_is_named(string text, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => GroupFiles.ReadGroup(new TableSource(Save(text)), "age", warnings).Labels).Message
        );

    [Fact]
    public void A_column_can_be_chosen()
    {
        const string Text = "code,name,2019,2020/c,child,1,4/a,adult,2,5/s,senior,3,6";
        Assert.Equal("4 5 6", Values("age", Text, "2020"));
        Assert.Equal(["child", "adult", "senior"], GroupFiles.ReadGroup(new TableSource(Save(Text), "name"), "age", warnings).Labels);
    }

    [Fact]
    public void Shuffled_tables_of_numbered_places_agree_in_both_forms()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 60; trial++)
        {
            int n = random.Next(2, 9);
            var group = new Group("place", [.. Enumerable.Range(1, n).Select(label => $"{label}")]);
            int[] values = [.. Enumerable.Range(0, n * n).Select(_ => random.Next(n + 1))];
            int[] down = [.. Enumerable.Range(0, n)],
                across = [.. down];
            random.Shuffle(down);
            random.Shuffle(across);
            string wide =
                random.GetItems(["place,", ",", ""], 1)[0]
                + string.Join(',', across.Select(b => b + 1))
                + string.Concat(down.Select(a => $"/{a + 1}," + string.Join(',', across.Select(b => values[a * n + b]))));
            string tall = "p,q,n" + string.Concat(down.SelectMany(a => across.Select(b => $"/{a + 1},{b + 1},{values[a * n + b]}")));
            var expected = values.Select((value, cell) => ((long)cell, (double)value)).Where(cell => cell.Item2 != 0);
            foreach (string text in new[] { wide, tall })
                Assert.Equal(expected, GroupFiles.ReadValues(new TableSource(Save(text)), "x", [group, group], warnings));
        }
        Assert.Empty(warnings);
    }

    [Fact]
    public void A_sparse_table_costs_only_its_entries()
    {
        const int Places = 50_000;
        var group = new Group("place", [.. Enumerable.Range(0, Places).Select(label => $"p{label}")]);
        string text = "from,to,x" + string.Concat(Enumerable.Range(0, Places).Select(p => $"/p{p},p{(p + 1) % Places},2"));
        var cells = GroupFiles.ReadValues(new TableSource(Save(text)), "x", [group, group], warnings);
        Assert.Equal((Places, (Places - 1L) * Places), (cells.Length, cells[^1].Cell));
    }
}
