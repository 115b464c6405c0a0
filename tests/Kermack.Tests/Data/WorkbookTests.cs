using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class WorkbookTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private string Book() =>
        new WorkbookFile().Save(
            folder.PathOf("book.xlsx"),
            (
                "About",
                [
                    ["Made-up figures"],
                ]
            ),
            (
                "Cases",
                [
                    ["Daily cases"],
                    [],
                    [null, "Date", "Cases"],
                    [null, new DateTime(2020, 4, 3), 1.234],
                    [null, new DateTime(2020, 4, 4), "2,5"],
                ]
            ),
            (
                "Deaths",
                [
                    ["day", "deaths"],
                    [1.0, 7.0],
                    [2.0, "lots"],
                    [3.0, 9.0],
                ]
            )
        );

    [Fact]
    public void The_first_sheet_of_figures_is_read_and_the_others_are_named()
    {
        List<Diagnostic> warnings = [];
        var series = TimeSeries.Read(Book(), "cases", null, new DateOnly(2020, 4, 1), 1, warnings);
        Assert.Equal([2, 3], series.Times);
        Assert.Equal([1.234, 2.5], series.Values);
        Assert.Contains("sheet 'Cases'; not read: sheet 'About' and sheet 'Deaths'; header on line 3", Assert.Single(warnings).Message);
    }

    [Theory]
    [InlineData("deaths")]
    [InlineData("3")]
    public void A_sheet_is_chosen_by_name_or_position(string sheet)
    {
        var table = DataTable.Read(Book(), new TableOptions { Sheet = sheet });
        Assert.Equal([1, 2, 3], table.Column("day").Numbers());
        Diagnostic error = Refusal.Of(ErrorCode.BadCell, () => table.Column("deaths").Numbers());
        Assert.Equal((3, 2), (error.Line, error.Column));
    }

    [Fact]
    public void An_unknown_sheet_suggests_a_near_one() =>
        Assert.Equal(
            "Did you mean 'Deaths'?",
            Refusal.Of(ErrorCode.BadTable, () => DataTable.Read(Book(), new TableOptions { Sheet = "Death" })).Suggestion
        );

    [Fact]
    public void A_damaged_workbook_is_refused() =>
        Refusal.Of(ErrorCode.CannotRead, () => DataTable.Read(folder.Write(File.ReadAllBytes(Book())[..300], "cut.xlsx")));

    [Theory]
    [InlineData("true", 14)]
    [InlineData("1", 14)]
    [InlineData("0", 31)]
    [InlineData("0", 27)]
    [InlineData("0", 57)]
    [InlineData("true", 58)]
    public void Dates_are_right_in_either_date_system_and_in_East_Asian_formats(string date1904, int format)
    {
        string path = new WorkbookFile { Date1904 = date1904, DateFormat = format }.Save(
            folder.PathOf("dates.xlsx"),
            ("Data", [["onset", "cases"], [new DateTime(2024, 1, 1), 10.0], [new DateTime(2024, 1, 14), 20.0]])
        );
        Assert.Equal(["2024-01-01", "2024-01-14"], DataTable.Read(path).Column("onset").Texts());
    }

    [Fact]
    public void A_merged_label_belongs_to_all_its_rows_but_a_merged_count_is_refused()
    {
        object[][] rows = [["place", "day", "cases"], ["North", 1.0, 5.0], [null, 2.0, 6.0], ["South", 1.0, 7.0], [null, 2.0, null]];
        string path = new WorkbookFile { Merged = ["A2:A3", "A4:A5", "C4:C5"] }.Save(folder.PathOf("merged.xlsx"), ("Data", rows));
        CountData Read(string place) => CaseReader.ReadCounts(path, new() { Where = CaseReaderTests.Pairs($"place={place}") }, []);
        Assert.Equal([5, 6], Read("North").Data.Values[0]);
        Assert.Contains("merged over several rows", Refusal.Of(ErrorCode.BadCell, () => Read("South")).Message);
    }

    [Theory]
    [InlineData("Contents", "No", "What")]
    [InlineData("Sheet1", "Table number", "Description")]
    public void A_list_of_contents_is_passed_over(string name, string first, string second) =>
        Assert.Equal([5, 6], CaseReader.ReadCounts(WithFrontSheet(name, first, second), new(), []).Data.Values[0]);

    [Fact]
    public void An_error_in_one_of_several_sheets_names_them_and_the_option()
    {
        string path = WithFrontSheet("Lookup", "Code", "Meaning");
        Assert.Contains(
            "The sheet 'Lookup' was read, and not 'Table 1'; choose another with --sheet NAME.",
            Assert.Throws<InputException>(() => CaseReader.ReadCounts(path, new(), [])).Message
        );
        Assert.Contains(
            "'sheet \"NAME\"' after the file's name",
            Assert.Throws<InputException>(() => TimeSeries.Read(path, "cases", null, null, 1, [])).Message
        );
        Assert.Equal([5, 6], TimeSeries.Read(path, "cases", null, null, 1, [], new() { Sheet = "Table 1" }).Values);
    }

    private string WithFrontSheet(string name, string first, string second) =>
        new WorkbookFile().Save(
            folder.PathOf("report.xlsx"),
            (name, [[first, second], [1.0, "Cases"], [2.0, "Deaths"]]),
            ("Table 1", [["day", "cases"], [1.0, 5.0], [2.0, 6.0]])
        );
}
