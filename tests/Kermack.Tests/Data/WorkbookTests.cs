using System.IO.Compression;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class WorkbookTests : IDisposable
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private string Book() =>
        Save(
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

    private string Save(params (string Name, object[][] Rows)[] sheets)
    {
        string path = folder.PathOf("book.xlsx");
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        Add(
            "xl/workbook.xml",
            $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>"
                + Each(sheets, (sheet, n) => $"<sheet name='{sheet.Name}' sheetId='{n}' r:id='s{n}'/>")
                + "</sheets></workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + Each(sheets, (_, n) => $"<Relationship Id='s{n}' Type='{Relations}/worksheet' Target='worksheets/sheet{n}.xml'/>")
                + "</Relationships>"
        );
        Add(
            "xl/styles.xml",
            $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='14' applyNumberFormat='1'/></cellXfs></styleSheet>"
        );
        for (int i = 0; i < sheets.Length; i++)
        {
            Add(
                $"xl/worksheets/sheet{i + 1}.xml",
                $"<worksheet xmlns='{Main}'><sheetData>"
                    + Each(sheets[i].Rows, (row, r) =>
                        $"<row r='{r}'>{Each(row, (value, c) => Cell($"{(char)('A' + c - 1)}{r}", value))}</row>"
                    )
                    + "</sheetData></worksheet>"
            );
        }
        return path;

        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(xml);
        }
    }

    private static string Each<T>(T[] items, Func<T, int, string> spell) => string.Concat(items.Select((item, i) => spell(item, i + 1)));

    private static string Cell(string at, object value) =>
        value switch
        {
            null => "",
            string text => $"<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>",
            DateTime date => FormattableString.Invariant($"<c r='{at}' s='1'><v>{date.ToOADate()}</v></c>"),
            _ => FormattableString.Invariant($"<c r='{at}'><v>{value}</v></c>"),
        };
}
