using System.Globalization;
using System.Runtime.InteropServices;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Networks;

/// <summary>A network read from a table of pairs. Neither the order of the rows nor that within a pair changes it.</summary>
internal sealed class EdgeList
{
    private const double LargestWeight = 1e100;

    private readonly Dictionary<string, int> people = [];
    private readonly List<string> remarks = [];

    private EdgeList(FileArgument file, ReadingNotes notes)
    {
        var table = DataTable.Read(file.Path, file.Options, notes);
        var columns = new EdgeColumns(table, file);
        double[]? numbers = columns.Weight?.Numbers();
        var rows = new List<(int A, int B, double Weight)>(table.RowCount + 1);
        for (int row = 0; row < table.RowCount; row++)
        {
            double weight = numbers?[row] ?? 1;
            if (!IsWeight(weight))
                throw BadWeight(columns.Weight!.PlaceOf(row), columns.Weight.Text(row));
            rows.Add((Person(columns.From, row), Person(columns.To, row), weight));
        }

        if (table.HasHeader && PairInHeader(table, columns) is { } first)
            rows.Add(first);
        NoteOddNames();

        bool countsMeetings = columns is { Weight: null, Time: not null };
        Weighting =
            countsMeetings ? "weighted by their number of rows"
            : columns.Weight is { } column ? $"weighted by {(column.IsNamed ? CellText.Quote(column.Name) : column.Name)}"
            : null;
        if (columns.DoubtsWeight)
            remarks.Add(
                $"The numbers under {CellText.Quote(columns.Weight!.Name)} were taken as weights. "
                    + $"If they are not, say so with {file.Options.Phrase("weight", "none")}."
            );
        if (columns.Unused.Count > 0 && !columns.IsChosen)
            remarks.Add($"Nothing was read from {Wording.List(columns.Unused.Select(unused => CellText.Quote(unused.Name)))}.");
        Graph = Merge(rows, adds: Weighting is not null);
        if (Graph.Pairs == 0)
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(file.Path),
                "This edge list joins nobody to anybody else.",
                "Give a row for each pair of people who meet, with a weight above zero if it has one."
            );
        // An edge list needs no header, so that alone is no cause for a warning.
        if (notes.Cautions.Any(caution => caution != TableLayout.NoHeader))
            remarks.Add($"It was read as: {table.Description}.");
    }

    public ContactGraph Graph { get; }

    /// <summary>Where the weights come from, as a phrase, or null if there are none.</summary>
    public string? Weighting { get; }

    public int SelfLoops { get; private set; }

    /// <summary>The rows that name a pair again, in either order.</summary>
    public int Repeats { get; private set; }

    /// <summary>What was dropped, merged or decided, as sentences.</summary>
    public IReadOnlyList<string> Remarks => remarks;

    /// <summary>Reads the value of <c>--network</c>: a file's name, and perhaps how to read it.</summary>
    public static EdgeList Read(string text) =>
        ReadingNotes.Keep(notes => new EdgeList(new FileArgument(text, "--network", "people", "weight", "time"), notes));

    private static bool IsWeight(double weight) => weight is 0 or (>= 1 / LargestWeight and <= LargestWeight);

    private static string Count(int count, string thing) => $"{Wording.Number(count)} {thing}{(count == 1 ? " was" : "s were")}";

    // Tools that hold a column as decimals write person 100000 as 100000.0 or 1e+05.
    private static string Tidy(string name) =>
        (name.EndsWith(".0", StringComparison.Ordinal) || name.Contains("e+", StringComparison.OrdinalIgnoreCase))
        && double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsInteger(number)
        && number is >= 0 and < 1e15
            ? number.ToString("0", CultureInfo.InvariantCulture)
        : name.Any(char.IsWhiteSpace) ? Confusables.Name(string.Join(' ', name.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)))
        : Confusables.Name(name);

    private static InputException BadWeight(SourceSpan place, string text) =>
        new(
            ErrorCode.BadCell,
            place,
            text.Length == 0 ? "This pair has no weight." : $"{CellText.Quote(text)} cannot be a weight.",
            "A weight is a positive number, or 0 for no contact. Give every row one, or remove the column."
        );

    private static InputException NoName(SourceSpan place) =>
        new(ErrorCode.BadCell, place, "A person's name is missing.", "Each row names two people. Fill it in, or remove the row.");

    // Among names, only what the first row says can tell whether it is a header.
    private (int, int, double)? PairInHeader(DataTable table, EdgeColumns columns)
    {
        var place = new SourceSpan(table.Path);
        string[] headings = [Tidy(columns.From.Name), Tidy(columns.To.Name)];
        string? known = Array.Find(headings, people.ContainsKey);
        if (known is not null && columns.IsSurelyHeaded)
            throw new InputException(
                ErrorCode.BadTable,
                place,
                $"The heading '{known}' appears again among the people.",
                "If two files were joined, remove the second header."
            );
        double weight = 1;
        bool hasWeight = columns.Weight is null || NumberText.TryParse(columns.Weight.Name, DecimalMark.Point, out weight);
        if ((known is null && table.RowCount > 0) || columns.IsSurelyHeaded || (!hasWeight && (columns.IsNamed || columns.NamesWeight)))
        {
            if (!columns.IsNamed)
                remarks.Add($"The first row was taken as a header, with the people under '{headings[0]}' and '{headings[1]}'.");
            return null;
        }
        if (!columns.From.IsNamed || !columns.To.IsNamed)
            throw NoName(place);
        if (!hasWeight || !IsWeight(weight))
            throw BadWeight(place, columns.Weight!.IsNamed ? columns.Weight.Name : "");
        if (columns.IsNamed || known is null)
            remarks.Add($"The first row, '{headings[0]}' and '{headings[1]}', was taken as a pair of people and not as a header.");
        return (Person(headings[0]), Person(headings[1]), weight);
    }

    // A slip in a name makes a new person, which nothing else would show.
    private void NoteOddNames()
    {
        string[] words = [.. people.Keys.Where(name => !name.All(char.IsAsciiDigit))];
        if (words.Length > 0 && words.Length <= people.Count / 4)
            remarks.Add(
                $"Most people are numbers, but {Wording.List(words.Select(name => CellText.Quote(name)))} also "
                    + $"{(words.Length == 1 ? "counts as one" : "count")}."
            );
        if (words.GroupBy(name => LabelMatcher.Key(name.TrimEnd('.', ',', ';'))).FirstOrDefault(same => same.Count() > 1) is { } alike)
            remarks.Add($"{Wording.List(alike.Select(name => CellText.Quote(name)))} were taken as different people.");
    }

    private int Person(DataColumn column, int row) =>
        CellText.IsMissing(column[row]) && column[row] is not ("Na" or "Nan" or "Nat")
            ? throw NoName(column.PlaceOf(row))
            : Person(Tidy(column.Text(row)));

    private int Person(string name)
    {
        ref int index = ref CollectionsMarshal.GetValueRefOrAddDefault(people, name, out bool known);
        return known ? index : index = people.Count - 1;
    }

    private ContactGraph Merge(List<(int A, int B, double Weight)> rows, bool adds)
    {
        int[] rank = new int[people.Count];
        int next = 0;
        foreach (string name in people.Keys.OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal))
            rank[people[name]] = next++;
        SelfLoops = rows.RemoveAll(row => row.A == row.B);
        int weightless = rows.RemoveAll(row => row.Weight == 0),
            pairs = 0;
        long[] keys = [.. rows.Select(row => (long)Math.Min(rank[row.A], rank[row.B]) << 32 | (uint)Math.Max(rank[row.A], rank[row.B]))];
        double[] weights = [.. rows.Select(row => row.Weight)];
        Array.Sort(keys, weights);
        int[] ends = new int[2 * keys.Length];
        for (int row = 0; row < keys.Length; row++)
        {
            if (row > 0 && keys[row] == keys[row - 1])
                weights[pairs - 1] += weights[row];
            else
                (ends[2 * pairs], ends[2 * pairs + 1], weights[pairs++]) = ((int)(keys[row] >> 32), (int)keys[row], weights[row]);
        }
        Repeats = keys.Length - pairs;
        if (SelfLoops > 0)
            remarks.Add($"{Count(SelfLoops, "self-loop")} left out, since nobody infects themselves.");
        if (weightless > 0)
            remarks.Add($"{Count(weightless, "row")} left out for a weight of 0.");
        if (Repeats > 0)
            remarks.Add($"{Count(Repeats, "repeated edge")} merged, {(adds ? "by adding the weights" : "so that each pair counts once")}.");
        return ContactGraph.Of(people.Count, ends.AsSpan(0, 2 * pairs), adds ? weights : null);
    }
}
