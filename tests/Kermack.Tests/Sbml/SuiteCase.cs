using System.Formats.Tar;
using System.Globalization;
using System.IO.Compression;
using System.Xml.Linq;
using Kermack.Sbml;

namespace Kermack.Tests.Sbml;

/// <summary>A case of the SBML Test Suite: its model, its settings and its expected table.</summary>
internal sealed record SuiteCase(string Number, string Xml, Dictionary<string, string> Settings, string Results)
{
    public static string DataPath(string name)
    {
        string folder = Environment.GetEnvironmentVariable("KERMACK_TEST_DATA");
        if (string.IsNullOrEmpty(folder))
            Assert.Skip("KERMACK_TEST_DATA is not set.");
        return Path.Join(folder, name);
    }

    public static List<SuiteCase> Read(string archive)
    {
        using var tar = new TarReader(
            new GZipStream(File.OpenRead(DataPath($"sbml-test-suite/{archive}.tar.gz")), CompressionMode.Decompress)
        );
        var files = new List<(string Name, string Text)>();
        while (tar.GetNextEntry() is { } entry)
            if (entry.DataStream is { } data)
                files.Add((Path.GetFileName(entry.Name), new StreamReader(data).ReadToEnd()));
        return
        [
            .. files
                .GroupBy(file => file.Name[..5])
                .OrderBy(group => group.Key)
                .Select(group =>
                {
                    string Text(string ending) => group.Single(file => file.Name.EndsWith(ending, StringComparison.Ordinal)).Text;
                    var settings = Text("settings.txt").Split('\n').Select(line => line.Split(':')).Where(line => line.Length == 2);
                    return new SuiteCase(
                        group.Key,
                        Text(".xml"),
                        settings.ToDictionary(line => line[0], line => line[1].Trim()),
                        Text(".csv")
                    );
                }),
        ];
    }

    public static double Parse(string cell) =>
        cell.Trim().ToUpperInvariant() switch
        {
            "INF" => double.PositiveInfinity,
            "-INF" => double.NegativeInfinity,
            var number => double.Parse(number, CultureInfo.InvariantCulture),
        };

    public double Setting(string name) => Parse(Settings[name]);

    public string[] Names(string setting) =>
        Settings[setting].Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public double[] Expected(string column)
    {
        string[][] rows = [.. Results.Trim().Split('\n').Select(line => line.Split(',', StringSplitOptions.TrimEntries))];
        int index = Array.LastIndexOf(rows[0], column);
        return [.. rows.Skip(1).Select(row => Parse(row[index]))];
    }

    public Model Import() => Model.Parse(Importer.Translate(Xml, $"{Number}.xml").Text);

    /// <summary>The expression that reports a variable as the settings want it.</summary>
    public string Column(string variable, Model model)
    {
        string Name(string id) =>
            model.Text.Contains($" {id}_ = ") && !Xml.Contains($"\"{id}_\"") ? $"{id}_"
            : id == "time" ? "(time)"
            : id;
        XElement species = Names("concentration").Contains(variable)
            ? XDocument
                .Parse(Xml)
                .Descendants()
                .SingleOrDefault(each => each.Name.LocalName == "species" && (string)each.Attribute("id") == variable)
            : null;
        return species is null ? Name(variable) : $"{Name(variable)} / {Name((string)species.Attribute("compartment"))}";
    }

    public RunOptions Options(Model model) =>
        new()
        {
            Until = Setting("duration"),
            Every = Setting("duration") / Setting("steps"),
            Columns = string.Join(", ", Names("variables").Select(variable => Column(variable, model))),
            Threads = 1,
        };
}
