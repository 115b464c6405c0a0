using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Translates SBML into model text, and checks the text before anybody sees it.</summary>
internal sealed class Importer
{
    private const int LongestRemark = 200,
        LongestNotes = 1000,
        MostLinks = 10,
        RemarkColumn = 72;

    private readonly SbmlModel model;
    private readonly SbmlMetadata description;
    private readonly Values values;
    private readonly NameSet names;
    private readonly List<List<ModelLine>> paragraphs;
    private readonly OrderedDictionary<Expr, string> parts = [];

    private Importer(Document document, bool asVariables)
    {
        model = ModelReader.Read(document);
        description = new SbmlMetadata(model);

        // A species that no reaction changes is a fixed quantity, often the total population, and must not count as more people.
        foreach (SbmlSymbol species in model.Symbols.Where(symbol => symbol.Slope is null && !description.StatesRoles))
            species.Reacts = false;
        values = new Values(model);
        var statements = new Statements(model, values, description, asVariables);
        (names, paragraphs) = (statements.Names, [Clock(), .. statements.Paragraphs()]);
        foreach (
            Expr part in SharedSubexpressions.PartsToName([.. paragraphs.SelectMany(lines => lines).SelectMany(line => line.Formulas)], _ =>
                false
            )
        )
            parts[part] = names.TakeNumbered("part");
    }

    public static Translation Translate(string xml, string file, bool asVariables = false)
    {
        var document = new Document(xml, file);
        var importer = new Importer(document, asVariables);
        string text = importer.Text(time: "t");
        Diagnostic? error = FirstError(text);

        // Model text checks the units of t, which SBML's formulas need not respect.
        if (error?.Kind == ErrorCode.WrongDimension)
            error = FirstError(text = importer.Text(importer.names.Take("now")));
        return error is null
            ? new Translation(text, [.. document.Warnings.OrderBy(warning => warning.Line)])
            : throw new InputException(
                ErrorCode.Unsupported,
                document.PlaceOf(importer.model.Element),
                $"Kermack cannot translate this model, since its text would be refused. {error.Message}",
                error.Line is { } line
                    ? $"The line would be: {Comments.Clean(text.Split('\n')[line - 1], LongestRemark)}"
                    : error.Suggestion
            );
    }

    private static Diagnostic? FirstError(string text)
    {
        try
        {
            Model.Parse(text);
            return null;
        }
        catch (InputException refusal)
        {
            return refusal.Diagnostics.First(diagnostic => !diagnostic.IsWarning);
        }
    }

    private List<ModelLine> Clock()
    {
        List<ModelLine> lines = [];
        if (description.Unit() is { } unit)
            lines.Add(new($"time in {unit.Plural}"));
        if (description.Start is { } start)
            lines.Add(new($"start {start.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)}"));
        lines.Add(description.Until is { } until ? new($"until {(Expr)until}") : new($"until 100", "SBML does not say when a run ends"));
        return lines;
    }

    private string Text(string time)
    {
        string? NameOf(Expr node) =>
            node.Op == Op.Time ? time
            : node.Op == Op.State ? model[node].Name
            : parts.GetValueOrDefault(node);
        var formulas = new FormulaText(NameOf, values.IsConstant);
        List<string> added = [.. parts.Select(part => $"let {part.Value} = {formulas.Define(part.Key)}")];
        if (time != "t")
            added.Add($"let {time} = 1 * t  # the time as a plain number, with no unit to check");
        List<string>[] all = [Heading(), .. paragraphs.Select(lines => Aligned(lines, formulas)), added];
        return string.Join("\n\n", all.Where(lines => lines.Count > 0).Select(lines => string.Join('\n', lines))) + "\n";
    }

    private List<string> Heading()
    {
        IEnumerable<string> Links(string label, IEnumerable<string> addresses) =>
            addresses.Take(MostLinks).Select(address => $"# {label} {Comments.Clean(address, LongestRemark)}");
        string[] notes = [.. Comments.Wrapped(description.Notes, LongestNotes)];
        return
        [
            .. Comments.Wrapped(description.Title ?? "", LongestRemark),
            "# Translated from SBML. A species' name stands for its amount, not its concentration.",
            .. Links("Described in", description.Citations),
            .. Links("Published as", description.Identities),
            .. notes.Length == 0 ? notes : ["#", .. notes],
        ];
    }

    private static List<string> Aligned(List<ModelLine> lines, FormulaText formulas)
    {
        (string Text, string Remark)[] written =
        [
            .. lines.Select(line => (line.Text(formulas), Comments.Clean(line.Remark ?? "", LongestRemark))),
        ];
        int column = written
            .Where(line => line.Remark != "" && line.Text.Length <= RemarkColumn)
            .Select(line => line.Text.Length)
            .DefaultIfEmpty()
            .Max();
        return [.. written.Select(line => line.Remark == "" ? line.Text : $"{line.Text.PadRight(column)}  # {line.Remark}")];
    }
}
