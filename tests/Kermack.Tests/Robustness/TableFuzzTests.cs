using System.IO.Compression;
using System.Text;
using Kermack.Data;
using Kermack.Networks;
using Group = Kermack.Data.Group;

namespace Kermack.Tests.Robustness;

public class TableFuzzTests
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'",
        Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly string[] Cases =
    [
        "day,cases\n1,3\n2,8\n3,NA\n4,26\n6,76\n",
        "Weekly report\n\ndate;place;cases\n03/01/2021;A;1.234,5\n10/01/2021;A;7\n17/01/2021;A;9\n17/01/2021;B;2\nTotal;;1250\n",
        "year,week,cases\n2020,52,4\n2020,53,5\n2021,1,\"1,200\"\n2021,2,<5\n",
        "date\tage\tcases\n2020-03-01T10:00:00Z\t0-4\t1\n2020-03-01T10:00:00Z\t75+\t2\n2020-03-02\t0-4\t3\n2020-03-02\t75+\t4\n",
        "place,1/22/20,1/23/20,1/24/20\nA,1,2,4\nB,0,5,9\n",
        "# note\nmonth cases\nJan-2020 4\nFeb-2020 6\nMar-2020 7\n",
        "week,cases\n2020-W10,1\n2020-W11,2\n2020-W12,3\n",
        ModelFuzzTests.Season,
    ];

    private static readonly string[] Tables =
    [
        ModelFuzzTests.People,
        ModelFuzzTests.Contacts,
        "1 2 3\n4 5 6\n7 8 9\n",
        "from,to,people\n0-4,5-74,2\n75+,0-4,1.5\n5-74,75+,3\n",
        "0-4;5-74;75+\n1,5;2;3\n",
        "Census\nAge group,men,people\n\"0 to 4\",1,\"1,000\"\n5–74,2,40%\n75 and over,3,7\nTotal,6,1047\n",
    ];

    private static readonly string[] Edges =
    [
        "from,to,weight\nann,bo,1\nbo,cy,2.5\ncy,ann,1\n",
        "# pairs\n1 2\n2 3\n3 3\n2 1\n",
        "a;b;0,5\n\"b c\";a;2\n",
    ];

    private static readonly string[] Odd = (
        "0|1|13|31|53|9999|0001|1e308|1e999|1e-320|99999999999999999999|2147483648|-|-1|.|,|;|\t| |\"|\"\"|'|\n|\r|\n\n|#|%|/|:|+|\0|\uFEFF|\u00A0|"
        + "NA|NaN|Inf|date|week|year|cases|Total|W|T|Z|May|Q1|9999-12-31|0001-01-01|2020-02-30|sep=|٣|(|<"
    ).Split('|');

    private static readonly (string Name, string Xml)[] Book =
    [
        ("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'><sheets><sheet name='A' sheetId='1' r:id='s'/></sheets></workbook>"),
        (
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='s' Type='{Relations}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>"
        ),
        (
            "xl/styles.xml",
            $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14' applyNumberFormat='1'/></cellXfs></styleSheet>"
        ),
        ("xl/sharedStrings.xml", $"<sst {Main}><si><t>date</t></si><si><t>cases</t></si></sst>"),
        (
            "xl/worksheets/sheet1.xml",
            $"<worksheet {Main}><sheetData><row r='1'><c r='A1' t='s'><v>0</v></c><c r='B1' t='s'><v>1</v></c></row>"
                + "<row r='2'><c r='A2' s='1'><v>43900</v></c><c r='B2'><v>4</v></c></row>"
                + "<row r='3'><c r='A3' s='1'><v>43901</v></c><c r='B3'><v>5.5</v></c></row></sheetData></worksheet>"
        ),
    ];

    private static readonly Group Ages = new("age", ["0-4", "5-74", "75+"]);

    [Fact]
    public void A_mutated_case_file_is_read_or_refused()
    {
        const string Base = "group age = 0-4, 75+\ncompartment I[age] = 1\n";
        Model[] models =
        [
            Model.Parse(Base + "observe cases ~ normal(I, 9)"),
            Model.Parse(Base + "start 2020-01-01\nobserve cases ~ poisson(I)"),
            Model.Parse(Base + "time in weeks\nobserve cases[a in age] ~ poisson(I[a])"),
        ];
        Fuzz.Run(1000, fuzz =>
        {
            Random random = fuzz.Random;
            var options = new DataOptions
            {
                Cumulative = random.Next(5) == 0,
                Where = random.Next(5) == 0 ? new Dictionary<string, string> { ["place"] = "A" } : [],
                From = random.Next(9) == 0 ? random.Pick(["2", "2020-03-02"]) : null,
                Repeated = random.Pick(Enum.GetValues<RepeatedRows>()),
                Negative = random.Pick(Enum.GetValues<NegativeCounts>()),
            };
            string path = Mutant(fuzz, Cases);
            if (random.Next(3) == 0)
                CaseReader.ReadCounts(path, options, []);
            else
                Kermack.Inference.ObservedData.Read(random.Pick(models), path, options, []);
        });
    }

    [Fact]
    public void A_mutated_time_series_is_read_or_refused() =>
        Fuzz.Run(1000, fuzz => TimeSeries.Read(Mutant(fuzz, Cases), "cases", null, new DateOnly(2020, 1, 1), 1, []));

    [Fact]
    public void A_mutated_table_of_groups_is_read_or_refused() => Fuzz.Run(1000, fuzz =>
        {
            var source = new TableSource(Mutant(fuzz, Tables));
            if (fuzz.Random.Next(6) is var axes and < 5)
                GroupFiles.ReadValues(source, "people", [.. Enumerable.Repeat(Ages, 1 + axes / 2)], []);
            else
                Assert.NotEqual(0, GroupFiles.ReadGroup(source, "age", []).Count);
        });

    [Fact]
    public void A_mutated_edge_list_is_read_or_refused() =>
        Fuzz.Run(1000, fuzz => Assert.NotNull(EdgeList.Read(Mutant(fuzz, Edges)).Graph));

    [Fact]
    public void A_mutated_workbook_is_read_or_refused() => Fuzz.Run(500, fuzz =>
        {
            Random random = fuzz.Random;
            int damaged = random.Next(Book.Length + 4);
            string? shown = null;
            using var bytes = new MemoryStream();
            using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
                for (int part = 0; part < Book.Length; part++)
                {
                    using var writer = new StreamWriter(zip.CreateEntry(Book[part].Name, CompressionLevel.Fastest).Open());
                    bool isDamaged = damaged > 1 && part == Math.Min(damaged - 2, Book.Length - 1);
                    writer.Write(isDamaged ? shown = Mutator.Text(random, Book[part].Xml, Book[^1].Xml, Odd) : Book[part].Xml);
                }
            byte[] content = shown is null ? Mutator.Bytes(random, bytes.ToArray()) : bytes.ToArray();
            CaseReader.ReadCounts(fuzz.Write("book.xlsx", content, shown), new DataOptions(), []);
        });

    [Fact]
    public void A_mutated_fit_forecasts_or_is_refused()
    {
        string saved = Checkout.Read("tests/Kermack.Tests/Inference/fit-version-1.json");
        string[] odd =
        [
            "0",
            "1",
            "-1",
            "0.5",
            "1e308",
            "1e999",
            "2147483648",
            "null",
            "true",
            "[]",
            "{}",
            "\"\"",
            "NaN",
            ",",
            "beta",
            "exact",
        ];
        Fuzz.Run(300, fuzz => Fit.Load(fuzz.Write("fit.json", Mutator.Text(fuzz.Random, saved, saved, odd)))
                .Forecast(
                    new ForecastOptions
                    {
                        Until = 16,
                        Runs = 4,
                        Threads = 1,
                    }
                )
                .Table.WriteCsv(TextWriter.Null));
    }

    private static string Mutant(Fuzz fuzz, string[] seeds)
    {
        Random random = fuzz.Random;
        string text = Mutator.Text(random, random.Pick(seeds), random.Pick(seeds), Odd);
        if (random.Next(10) > 0)
            return fuzz.Write("data.csv", text);
        Encoding encoding = random.Pick([Encoding.UTF8, Encoding.Unicode, Encoding.UTF32, Encoding.Latin1]);
        return fuzz.Write("data.csv", Mutator.Bytes(random, [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]));
    }
}
