using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Explorer.Fitting;

/// <summary>A data file as the page knows it.</summary>
internal sealed record DataTicket(string Key, string Name);

/// <summary>Data on a model's time axis: a series for each of its observations, or one column if it has none.</summary>
internal sealed record Reading(CaseData Data, string[] Names, List<Diagnostic> Warnings);

/// <summary>The data of <c>--data</c> and of examples, and the last few dropped files, which live in a private temporary folder.</summary>
internal sealed class UploadStore(string? givenPath, DataOptions givenOptions) : IDisposable
{
    private const string GivenKey = "given",
        ExampleKey = "example";
    private const int MostKept = 8;

    private readonly OrderedDictionary<string, string> dropped = [];
    private readonly RecentlyUsedCache<string, Reading> readings = new(2);
    private readonly RecentlyUsedCache<(string, DateTime), string[]> columnLists = new(2);
    private DirectoryInfo? folder;
    private int count;

    public DataTicket? Given => givenPath is null ? null : new DataTicket(GivenKey, Path.GetFileName(givenPath));

    public static DataTicket? OfExample(string name) => ExampleData.Has(name) ? new DataTicket(ExampleKey, $"{name}.csv") : null;

    public DataTicket Add(string name, byte[] content)
    {
        lock (dropped)
        {
            folder ??= Directory.CreateTempSubdirectory("kermack-explore-");
            string key = FormattableString.Invariant($"dropped-{++count}"),
                path = Path.Join(folder.FullName, key);
            File.WriteAllBytes(path, content);
            dropped[key] = path;
            if (dropped.Count > MostKept)
            {
                File.Delete(dropped.GetAt(0).Value);
                dropped.RemoveAt(0);
            }
            return new DataTicket(key, name);
        }
    }

    public string PathOf(PageRequest question)
    {
        if (question is { Data: ExampleKey, Example: { } example } && ExampleData.Has(example))
            return ExampleData.PathOf(example);
        lock (dropped)
        {
            return (question.Data == GivenKey ? givenPath : dropped.GetValueOrDefault(question.Data ?? ""))
                ?? throw new InputException(ErrorCode.CannotRead, null, "The page holds no such data file.", "Drop the file on the page.");
        }
    }

    /// <summary>The command line's options are for its own file alone.</summary>
    public DataOptions OptionsOf(PageRequest question, CheckedModel model)
    {
        DataOptions options = question.Data == GivenKey ? givenOptions : new DataOptions();
        return question.Column is { } column && model.Observations.Count <= 1
            ? options with
            {
                Columns = new Dictionary<string, string> { [""] = column },
            }
            : options;
    }

    /// <summary>The columns that could hold what is observed.</summary>
    public string[] Columns(PageRequest question)
    {
        string path = PathOf(question);
        DataOptions options = question.Data == GivenKey ? givenOptions : new DataOptions();
        return columnLists.Get(
            (path, File.GetLastWriteTimeUtc(path)),
            _ => true,
            () =>
            {
                var table = DataTable.Read(path, new TableOptions { Sheet = options.Sheet, Encoding = options.Encoding });
                DataColumn[] times =

                    [
                        .. table.Columns.Where(column =>
                            column.Name == options.Time || TimeColumn.IsTimeName(column.Name) || TimeColumn.IsDated(column)
                        ),
                    ],
                    numbers = [.. table.Columns.Except(times).Where(column => column.HasNumber && (column.IsNamed || !table.HasHeader))];
                return [.. numbers.Skip(times.Length == 0 && numbers.Length > 1 ? 1 : 0).Select(column => column.Name)];
            }
        );
    }

    public Reading Read(PageRequest question, CheckedModel model)
    {
        (string path, DataOptions options) = (PathOf(question), OptionsOf(question, model));
        SeriesRequest[] series =
            model.Observations.Count > 0
                ? [.. model.Observations.Select(each => new SeriesRequest(each.Cell.Family, [.. each.Cell.Axes.Zip(each.Cell.Positions)]))]
                : [new SeriesRequest(options.Columns.Values.FirstOrDefault() ?? Columns(question).FirstOrDefault("cases"), [])];
        if (model.Observations.Count == 0)
            options = options with { Columns = new Dictionary<string, string>() };
        string[] names = model.Observations.Count > 0 ? [.. model.Observations.Select(each => each.Name)] : [series[0].Name];
        string key = string.Join('\n', [path, File.GetLastWriteTimeUtc(path).Ticks, model.Clock, question.Column, .. names]);
        return readings.Get(
            key,
            _ => true,
            () =>
            {
                List<Diagnostic> warnings = [];
                var axis = new TimeAxis(model.Clock.Start, model.Clock.Unit.Days);
                return new Reading(CaseReader.Read(path, series, options, axis, warnings), names, warnings);
            }
        );
    }

    public void Dispose()
    {
        lock (dropped)
            folder?.Delete(recursive: true);
    }
}
