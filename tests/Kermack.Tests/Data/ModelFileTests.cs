using System.Text;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Data;

/// <summary>Files that a model reads, and the words after their names. A bar stands for a new line.</summary>
public sealed class ModelFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("0-14,100|15-64,400|65+,100|All ages,600", "", 600, "'All ages' on line 5 left out")]
    [InlineData("England,600|North,150|Midlands,200|South,250", "", 600, "'England' on line 2 left out")]
    [InlineData("East,1234|England,3579|West,2345", "", 3579, "'England' on line 3 left out")]
    [InlineData("male,300|female,300|Persons,600", "", 600, "'Persons' on line 4 left out")]
    [InlineData("North,1500|Midlands,2000|South,2500|UK,6001", "", 6000, "'UK' on line 5 left out")]
    [InlineData("North,250|South,350|England,600", "", 1200, "kept as a label")]
    [InlineData("North,250|South,350|England,600", "total \"England\"", 600, "totals left out")]
    [InlineData("Ash,100|Elm,200|Oak,300|Yew,600", "total none", 1200, "")]
    [InlineData("child,200|adult,500|senior,300", "", 1000, "")]
    [InlineData("0-4,100|5-9,200|10-19,300|20+,600", "", 1200, "")]
    [InlineData("#1 ward,100|#2 ward,400|rest,100", "", 600, "lines 2 and 3 taken as data")]
    [InlineData("#A,100|B,400|C,100", "", 500, "line 2 left out as a comment, though shaped like data")]
    [InlineData("# by ward|A,100|B,400", "", 500, "")]
    [InlineData(",(thousands)|child,20|adult,50", "", 70, "line 2 left out as units ('(thousands)')")]
    [InlineData("0-14,\"120,450\"|15-64,\"410,300\"|65+,\"98,210\"", "", 628960, "taken as one of thousands")]
    [InlineData("child,\"120,450\"|adult,\"410,300\"", "decimal point", 530750, "")]
    [InlineData("child,\"120,450\"|adult,\"410,300\"", "decimal comma", 530.75, "")]
    public void The_population_is_right_or_the_doubt_is_named(string rows, string options, double people, string warning)
    {
        Tool tool = Population("age,people|" + rows, options);
        Near.Absolute(people, Last(tool), 1e-9);
        if (warning == "")
            Assert.Empty(tool.Error);
        else
            Assert.Contains(warning, tool.Error);
    }

    [Theory]
    [InlineData("people,age|1200,child|41000,adult|980,senior", 43180)]
    [InlineData("age,people|child,１２００|adult,３４", 1234)]
    public void Other_ways_of_writing_a_population_are_read(string text, double people) => Assert.Equal(people, Last(Population(text, "")));

    [Fact]
    public void A_title_above_a_list_is_no_label()
    {
        folder.Write("Census report\n\nage\nchild\nadult\n", "f.csv");
        Assert.Equal(2, Last(Run("group age from \"f.csv\"|compartment S[age] = 1", "N")));
    }

    [Fact]
    public void A_heading_in_thousands_draws_a_warning() =>
        Assert.Contains("not multiplied", Population("age,Population ('000)|child,20|adult,50", "").Error);

    [Theory]
    [InlineData("age;people|child;1.200|adult;3.400", "decimal comma", 4600)]
    [InlineData("age,people,people|child,1,20|adult,2,30", "column \"column 3\"", 50)]
    public void A_refusal_names_the_words_that_settle_it(string text, string options, double people)
    {
        Assert.Contains(options, Population(text, "").Error);
        Assert.Equal(people, Last(Population(text, options)));
    }

    [Fact]
    public void A_sum_is_left_out_of_a_table_whose_group_is_written_in_the_model()
    {
        folder.Write("place,people\n#North,250\nSouth,350\nEngland,600\n", "f.csv");
        Tool tool = Run("group place = \"#North\", South|compartment S[place] from \"f.csv\"", "N");
        Assert.Equal(600, Last(tool));
        Assert.Contains("totals left out (line 4)", tool.Error);
    }

    [Theory]
    [InlineData("date,x|01/03/2020,1|02/03/2020,7", "dates dmy", 7)]
    [InlineData("date,x|01/03/2020,1|04/03/2020,7", "linear dates mdy", 1 + 6 * 59 / 91.0)]
    [InlineData("week,x|9,1|10,7|11,9", "year 2020 weeks mmwr", 7)]
    [InlineData("date,x|18322,1|18323,7", "origin 1970-01-01", 7)]
    [InlineData("день,week,x|0,5,1|1,6,7", "time \"день\" encoding \"windows-1251\"", 7)]
    public void An_input_takes_its_options_in_any_order(string text, string options, double value)
    {
        folder.Write(CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes(text.Replace('|', '\n')), "f.csv");
        Near.Absolute(value, Last(Run($"start 2020-03-01|input x from \"f.csv\" {options}|compartment I = 1", "x")), 1e-9);
    }

    [Theory]
    [InlineData("input x from \"f.csv\" decimal dot", "'decimal point' or 'decimal comma'")]
    [InlineData("input x from \"f.csv\" weeks iso weeks mmwr", "given twice")]
    [InlineData("input x from \"f.csv\" decimol point", "Did you mean 'decimal'?")]
    [InlineData("group x from \"f.csv\" weeks iso", "only for an input")]
    public void A_wrong_option_is_explained(string line, string words) =>
        Assert.Contains(words, Run(line + "|compartment I = 1", "I").Error);

    [Fact]
    public void The_words_stay_free_as_names() =>
        Assert.Equal(6, Last(Run("param decimal = 1|param dates = 2|param origin = 3|compartment I = decimal + dates + origin", "I")));

    private static double Last(Tool tool) =>
        tool.Status == 0
            ? double.Parse(tool.Lines[^1].Split(',')[^1], System.Globalization.CultureInfo.InvariantCulture)
            : throw new InvalidOperationException(tool.Error);

    private Tool Population(string text, string options)
    {
        folder.Write(text.Replace('|', '\n'), "f.csv");
        string ofGroup = options.StartsWith("total", StringComparison.Ordinal) ? options : "";
        return Run(
            $"group age from \"f.csv\" {ofGroup}|param people[age] from \"f.csv\" {options}|compartment S[a in age] = people[a]", "N"
        );
    }

    private Tool Run(string model, string column) =>
        Tool.Run($"run --until 1 --out - --columns {column}", folder.Write(model.Replace('|', '\n'), "m.epi"));
}
