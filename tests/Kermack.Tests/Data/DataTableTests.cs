using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class DataTableTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private DataTable Read(string text) => DataTable.Read(folder.Write(text));

    [Theory]
    [InlineData("day,cases\n1,2.5\n2,40")]
    [InlineData("day;cases\r\n1;2,5\r\n2;40\r\n")]
    [InlineData("day\tcases\n1\t2,5\n2\t40\n")]
    [InlineData("day|cases\n1|2.5\n2|40\n")]
    [InlineData("  day   cases\n    1     2.5\n    2      40\n")]
    [InlineData("day cases\n1 2,5\n2 40\n")]
    [InlineData("sep=:\nday:cases\n1:2.5\n2:40\n")]
    [InlineData("\"Day\", \" CASES \"\n\"1\", \"2,5\"\n\"2\", \"40\"\n")]
    [InlineData("day,cases,,\n\n1,2.5,,\n,,,\n2,40,,\n\n")]
    [InlineData(",,\n,day,cases\n,1,2.5\n,2,40\n")]
    [InlineData("# made up,\"unclosed\nday,cases\n1,2.5\n# 1.5,99\n2,40\n")]
    [InlineData("# day,cases\n1,2.5\n2,40\n")]
    [InlineData("Cases, by day\nPopulation,5000\n\nday,cases\n1,2.5\n2,40\n\nSource: us, 2020\n1 Provisional\n")]
    [InlineData("Report\n2020\nBy us\nFor you\nday,cases\n1,2.5\n2,40\nAll rights reserved\nThe end\n")]
    [InlineData("Fälle, gesamt\nday;cases\n1;2,5\n2;40\nQuelle: A, B, C\n")]
    [InlineData("day,cases\n(days),(people)\n1,2.5\n2,40\nTotal,42.5\n")]
    [InlineData("day,note,cases\n1,a 5\" gap; b,2.5\n2,6\" too; c,40\n")]
    [InlineData("day,note,cases\n1,\"two\nlines, \"\"quoted\"\"\",2.5\n2,,40\n")]
    public void The_same_table_is_found_however_it_was_saved(string text)
    {
        DataTable table = Read(text);
        Assert.Equal([1, 2], table.Column("day").Numbers());
        Assert.Equal([2.5, 40], table.Column("cases").Numbers());
    }

    [Theory]
    [InlineData("1,2.5\n2,40\n")]
    [InlineData("1;2,5\n2;40\n")]
    [InlineData("My cases\n1,2.5\n2,40\n")]
    public void A_table_needs_no_header(string text)
    {
        DataTable table = Read(text);
        Assert.False(table.HasHeader);
        Assert.Equal([2.5, 40], table.Column("column 2").Numbers());
    }

    [Theory]
    [InlineData("age,1,2\n1,5,9\n2,7,3\n", "1")]
    [InlineData(",1,2\n1,5,9\n2,7,3\n", "1")]
    [InlineData("place,2019,2020\nNorth,5,9\nSouth,7,3\n", "2019")]
    [InlineData("age,0-4,5-9\n0-4,5,9\n5-9,7,3\n", "0-4")]
    [InlineData("place,3/12/20,3/13/20\nNorth,5,9\nSouth,7,3\n", "3/12/20")]
    public void A_header_may_look_like_values(string text, string name) => Assert.Equal([5, 7], Read(text).Column(name).Numbers());

    [Fact]
    public void A_wide_table_has_a_date_for_each_column()
    {
        DataTable table = Read("place,3/12/20,3/13/20\nNorth,5,9\n");
        Assert.Equal(
            [new DateTime(2020, 3, 12), new DateTime(2020, 3, 13)],
            table.Names(table.DatedColumns()).Dates().Select(date => date.Value.DateTime)
        );
    }

    [Fact]
    public void Labels_come_back_as_written()
    {
        DataColumn names = Read("name,size\n\"Korea, South\",1\n\"The \"\"Rock\"\"\",2\nNew York,NA\n").Column("name");
        Assert.Equal(["Korea, South", "The \"Rock\"", "New York"], Enumerable.Range(0, names.Count).Select(names.Text));
    }

    [Theory]
    [InlineData("day,cases\n1,abc\n2,5\n3,6\n", 2, 3)]
    [InlineData("day,cases\n1,4\n2,5\n3,many\n", 4, 3)]
    [InlineData("sep=,\nday,cases\n\n1,4\n20,<5\n30,6\n", 5, 4)]
    [InlineData("day,note,cases\n1,\"a\nb\",4\n2,\"c\nd\",x\n3,e,6\n", 5, 4)]
    [InlineData("cases,day\n4,1\n#REF!,2\n6,3\n", 3, 1)]
    public void A_bad_cell_is_an_error_at_its_place(string text, int line, int column)
    {
        Diagnostic error = Refusal.Of(ErrorCode.BadCell, () => Read(text).Column("cases").Numbers());
        Assert.Equal((line, column), (error.Line, error.Column));
    }

    [Theory]
    [InlineData("day,cases\n1,900\n2,1,234\n3,800\n", 3)]
    [InlineData("day,cases,\n1,900,\n2,1,234\n", 3)]
    [InlineData("day cases\n\"a\" 1 5\n\"b\" 2 6\n", 2)]
    [InlineData("day a b\n1 2 3\n2 4\n3 5 6\n", 3)]
    [InlineData("day,cases\n1,\"5\n2,6\n", 2)]
    [InlineData("day,note\n1,\"a\n2,\"b\"\n", 2)]
    public void Cells_that_may_be_under_the_wrong_name_are_an_error(string text, int line) =>
        Assert.Equal(line, Refusal.Of(ErrorCode.BadTable, () => Read(text)).Line);

    [Theory]
    [InlineData("")]
    [InlineData("\n,,\n# nothing\n")]
    [InlineData("<!DOCTYPE html>\n<html>")]
    [InlineData("[{\"day\": 1, \"cases\": 2}]")]
    public void What_holds_no_table_is_refused(string text) => Refusal.Of(ErrorCode.BadTable, () => Read(text));

    [Fact]
    public void Names_match_loosely_unless_that_is_ambiguous()
    {
        DataTable table = Read("New  Cases,I,i,x,x\n1,2,3,4,5\n");
        Assert.Equal([1], table.Column("new_cases").Numbers());
        Assert.Equal([3], table.Column("i").Numbers());
        Refusal.Of(ErrorCode.AmbiguousData, () => table.Column("x"));
        Assert.Equal("Did you mean 'New Cases'?", Refusal.Of(ErrorCode.UnknownColumn, () => table.Column("New Csaes")).Suggestion);
    }

    [Fact]
    public void The_description_says_what_was_decided()
    {
        DataTable table = Read("Title\nDatum;R\n30.03.2020;1,5\n31.03.2020;1,25\nQuelle: RKI\n");
        table.Column("Datum").Dates();
        table.Column("R").Numbers();
        Assert.Equal(
            "2 rows; UTF-8, semicolon-separated; header on line 2; line 1 above the data left out ('Title'); "
                + "line 5 below the data left out ('Quelle: RKI'); dates day first; decimal commas",
            table.Description
        );
    }

    [Fact]
    public void Any_text_is_read_or_refused_with_a_reason()
    {
        string[] pieces =
        [
            ",",
            ",",
            ";",
            "\t",
            " ",
            "\n",
            "\n",
            "\n",
            "\"",
            "#",
            "1",
            "2.5",
            "1,234",
            "NA",
            "x",
            "day",
            "date",
            "2020-03-01",
            "3/4/20",
            "-",
            ":",
            "%",
            "W",
            "Total",
            "sep=",
        ];
        var random = new Random(1);
        for (int trial = 0; trial < 1000; trial++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(25)));
            Exception failure = Record.Exception(() => TimeSeries.Read(folder.Write(text), "x", null, new DateOnly(2020, 1, 1), 1, []));
            Assert.True(failure is null or InputException, $"{text}\n{failure}");
        }
    }
}
