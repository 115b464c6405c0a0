using System.IO.Compression;

namespace Kermack.Tests.Data;

/// <summary>Writes small .xlsx files.</summary>
internal sealed class WorkbookFile
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public string Date1904 { get; init; } = "0";

    /// <summary>The number of the built-in format that dates have.</summary>
    public int DateFormat { get; init; } = 14;

    public string[] Merged { get; init; } = [];

    public string Save(string path, params (string Name, object[][] Rows)[] sheets)
    {
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        Add(
            "xl/workbook.xml",
            $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><workbookPr date1904='{Date1904}'/><sheets>"
                + Each(sheets, (sheet, n) => $"<sheet name='{sheet.Name}' sheetId='{n}' r:id='s{n}'/>")
                + "</sheets></workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + Each(sheets, (_, n) => $"<Relationship Id='s{n}' Type='{Relations}/worksheet' Target='worksheets/sheet{n}.xml'/>")
                + $"<Relationship Id='styles' Type='{Relations}/styles' Target='styles.xml'/></Relationships>"
        );
        Add(
            "xl/styles.xml",
            $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/>"
                + $"<xf numFmtId='{DateFormat}' applyNumberFormat='1'/></cellXfs></styleSheet>"
        );
        for (int i = 0; i < sheets.Length; i++)
        {
            Add(
                $"xl/worksheets/sheet{i + 1}.xml",
                $"<worksheet xmlns='{Main}'><sheetData>"
                    + Each(sheets[i].Rows, (row, r) =>
                        $"<row r='{r}'>{Each(row, (value, c) => Cell($"{(char)('A' + c - 1)}{r}", value))}</row>"
                    )
                    + $"</sheetData><mergeCells>{Each(Merged, (range, _) => $"<mergeCell ref='{range}'/>")}</mergeCells></worksheet>"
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

    private string Cell(string at, object value) =>
        value switch
        {
            null => "",
            string text => $"<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>",
            DateTime date =>
                FormattableString.Invariant($"<c r='{at}' s='1'><v>{date.ToOADate() - (Date1904 is "true" or "1" ? 1462 : 0)}</v></c>"),
            _ => FormattableString.Invariant($"<c r='{at}'><v>{value}</v></c>"),
        };
}
