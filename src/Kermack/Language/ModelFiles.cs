using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>What was read from a file: a group's labels and its row of totals, or values with their cells' numbers or times.</summary>
internal sealed record FileContent(string[] Labels, double[] Keys, double[] Values, string[]? Totals = null);

/// <summary>The groups of a model, and all that it reads from files. It is filled as the text is loaded, and only read after that.</summary>
/// <param name="locate">The path of a file, given its name in the text. It may refuse one.</param>
/// <param name="stored">The contents from an earlier reading of the same text, which then needs no files.</param>
internal sealed class ModelFiles(Func<string, string> locate, IReadOnlyDictionary<string, FileContent>? stored = null)
{
    public Dictionary<string, Group> Groups { get; } = [];

    /// <summary>What was read, by the place in the text that asked for it.</summary>
    public OrderedDictionary<string, FileContent> Contents { get; } = [];

    public List<string> Paths { get; } = [];

    public List<Diagnostic> Warnings { get; } = [];

    public static ModelFiles In(string folder) => new(name => Path.Combine(folder, name.Replace('\\', '/')));

    /// <summary>A table's cells that are not zero, or null if the file had an error.</summary>
    public FileContent? TableOf(FileSyntax file) => Contents.GetValueOrDefault(Key(file.Place));

    public FileContent? SeriesOf(InputStatement input, Models.Stratum cell) =>
        Contents.GetValueOrDefault(Key(input.Path.Place, cell.Labels));

    public void Read(List<Statement> statements, DiagnosticBag problems)
    {
        foreach (GroupStatement group in statements.OfType<GroupStatement>())
        {
            FileContent? content = group.File is not { } file
                ? new([.. group.Labels], [], [])
                : Read(file.Path, file.Place, "", problems, path => Labels(Source(path, file), group.Name));
            if (content is not null)
                Groups.TryAdd(group.Name, new Group(group.Name, content.Labels) { Totals = content.Totals ?? [] });
        }

        ReadLines(statements, new Declarations(statements, this, new DiagnosticBag()), problems);
        foreach (ScenarioStatement scenario in statements.OfType<ScenarioStatement>())
            ReadLines(scenario.Lines, new Declarations([.. statements, .. scenario.Lines], this, new DiagnosticBag()), problems);
    }

    private static string Key(SourceSpan place, string labels = "") => FormattableString.Invariant($"{place.Line}:{place.Column}:{labels}");

    private static TableSource Source(string path, FileSyntax file) => new(path, file.Column, file.Options);

    private void ReadLines(List<Statement> lines, Declarations declarations, DiagnosticBag problems)
    {
        foreach (Statement line in lines)
        {
            Definition? owner = line is Setting setting ? declarations.Find(setting.Target.Name) : line as Definition;
            if (owner is null || declarations.Indexer.WholeOf(owner) is not { } whole)
                continue;
            if (line is InputStatement input)
                ReadInput(input, whole, declarations, problems);
            foreach (FileSyntax file in line.Expressions.OfType<FileSyntax>())
            {
                if (whole.Axes.Length > 0 && line is not Setting { Target.Subscripts.Count: > 0 })
                    Read(file.Path, file.Place, "", problems, path => Table(Source(path, file), whole));
                else
                    problems.Add(
                        ErrorCode.BadGroups,
                        file.Place,
                        "A file gives a whole table, with a value for each group.",
                        $"Name the groups, as in: param {owner.Name}[age] from \"{file.Path}\". For a series over time, write 'input'."
                    );
            }
        }
    }

    private FileContent Labels(TableSource source, string name)
    {
        Group group = GroupFiles.ReadGroup(source, name, Warnings);
        return new FileContent([.. group.Labels], [], [], [.. group.Totals]);
    }

    private FileContent Table(TableSource source, Models.Stratum whole)
    {
        (long Cell, double Value)[] cells = GroupFiles.ReadValues(source, whole.Family, whole.Axes, Warnings);
        return new FileContent([], Array.ConvertAll(cells, each => (double)each.Cell), Array.ConvertAll(cells, each => each.Value));
    }

    private void ReadInput(InputStatement input, Models.Stratum whole, Declarations declarations, DiagnosticBag problems)
    {
        if (whole.Axes.Length > 1 || (whole.Axes.Length > 0 && input.Column is not null))
        {
            problems.Add(
                ErrorCode.BadGroups,
                input.Place,
                "An input can have one group, and then reads the column of each label.",
                $"Write: input {input.Name}[{whole.Axes[0].Name}] from \"{input.Path.Text}\""
            );
            return;
        }
        Models.Clock clock = declarations.Clock;
        foreach (Models.Stratum cell in whole.Singles())
        {
            FileContent Series(string path)
            {
                string? column = whole.Axes.Length > 0 ? cell.Labels : input.Column;
                var series = TimeSeries.Read(path, input.Name, column, clock.Start, clock.Unit.Days, Warnings, input.Options);
                return new FileContent([], series.Times, series.Values);
            }
            if (Read(input.Path.Text, input.Path.Place, cell.Labels, problems, Series, declarations.IsBroken("start")) is null)
                return;
        }
    }

    private FileContent? Read(
        string name,
        SourceSpan place,
        string labels,
        DiagnosticBag problems,
        Func<string, FileContent> read,
        bool lacksStart = false
    )
    {
        string path = name;
        try
        {
            if (stored?.GetValueOrDefault(Key(place, labels)) is { } known)
                return Contents[Key(place, labels)] = known;
            if (!Paths.Contains(path = locate(name)))
                Paths.Add(path);
            return Contents[Key(place, labels)] = read(path);
        }
        catch (InputException refusal)
        {
            // A problem with the file as a whole is shown at the line that names it.
            foreach (Diagnostic problem in refusal.Diagnostics.Where(problem => problem.Kind != ErrorCode.DateWithoutStart || !lacksStart))
                problems.Add(
                    problem.Line is null ? new Diagnostic(problem.Kind, place, $"{path}: {problem.Message}", problem.Suggestion) : problem
                );
            return null;
        }
    }
}
