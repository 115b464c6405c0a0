using System.Text.RegularExpressions;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Networks;

/// <summary>Which columns of a table are the two people and the weight. Where that is open, it refuses.</summary>
internal sealed partial class EdgeColumns
{
    private readonly DataTable table;

    public EdgeColumns(DataTable table, FileArgument file)
    {
        this.table = table;
        DataColumn[] all = [.. table.Columns];
        if (all.Length < 2)
            throw new InputException(
                ErrorCode.BadTable,
                new SourceSpan(table.Path),
                "An edge list has two columns of names, but this file has one column.",
                "Give it a first line that names the columns: from,to or from,to,weight."
            );
        DataColumn? time = Chosen(file["time"]),
            weight = Chosen(file["weight"]);
        DataColumn[] free = [.. all.Where(column => column != time && column != weight)],
            named = [.. free.Where(column => Is(column, PersonName()))];
        if (named.Length != 2)
            named = [.. free.Where(column => Is(column, EndName()))];
        IsChosen = file["people"] is not null || file["weight"] is not null;
        IsNamed = named.Length == 2 || (file["people"] is { } people && people.Any(char.IsLetter));
        (From, To) = file["people"] is { } names ? ChosenPeople(names, free) : FindPeople(free, IsNamed ? named : null);

        DataColumn[] others = [.. all.Except([From, To])];
        Time = file["time"] is null ? others.FirstOrDefault(column => column != weight && Is(column, TimeName())) : time;
        Weight = file["weight"] is null ? FindWeight([.. others.Where(column => column != Time)]) : weight;
        DoubtsWeight = file["weight"] is null && Weight is { IsNamed: true } && !NamesWeight && !Is(Weight, AmountName())
            && !CellText.IsNumber(Weight.Name);
        Unused = [.. others.Where(column => column != Weight)];
    }

    public DataColumn From { get; }
    public DataColumn To { get; }
    public DataColumn? Weight { get; }

    /// <summary>A column of times, which makes each row one meeting.</summary>
    public DataColumn? Time { get; }
    public IReadOnlyList<DataColumn> Unused { get; }

    /// <summary>Whether the user said which columns to read.</summary>
    public bool IsChosen { get; }

    /// <summary>Whether the weights have a heading that does not say that they are weights.</summary>
    public bool DoubtsWeight { get; }

    /// <summary>Whether the two columns of people have the usual headings for such.</summary>
    public bool IsNamed { get; }

    /// <summary>Whether the headings are words that nobody would be called.</summary>
    public bool IsSurelyHeaded => Is(From, EndName()) && Is(To, EndName());

    /// <summary>Whether the weights have a usual heading.</summary>
    public bool NamesWeight => Weight is not null && Is(Weight, WeightName());

    private static bool Is(DataColumn column, Regex names) => column.IsNamed && names.IsMatch(CellText.Key(column.Name));

    private DataColumn? Chosen(string? name) =>
        name is null or "none" ? null : table.Column(name.All(char.IsAsciiDigit) ? $"column {name}" : name);

    private (DataColumn, DataColumn) ChosenPeople(string names, DataColumn[] free) =>
        names.Split(',').Select(Chosen).ToArray() is [{ } from, { } to] && from != to && free.Contains(from) && free.Contains(to)
            ? (from, to)
            : throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'people {names}' does not name two columns that hold nothing else.",
                "Give their names or positions with a comma and no space between them, as in: people 2,3"
            );

    private (DataColumn, DataColumn) FindPeople(DataColumn[] free, DataColumn[]? named)
    {
        DataColumn[] pair = named ?? [.. free.Where(column => !Is(column, TimeName()) && !Is(column, WeightName()))];
        if (pair.Length is < 2 or > 3 || (pair.Length == 3 && free.Any(column => Is(column, WeightName()))))
            throw Doubt($"It is not clear which two of the columns {table.ColumnList} name the people.", "people", "1,2");
        if (pair is [var first, var second, var third] && LooksLikeTimeAndPair(first, second, third))
            throw Doubt(
                "The people seem to be in the second and third columns, after a time, and not in the first two before a weight.",
                "people",
                "2,3 time 1",
                "1,2 weight 3"
            );
        return (pair[0], pair[1]);
    }

    private DataColumn? FindWeight(DataColumn[] others)
    {
        DataColumn[] weights = [.. others.Where(column => Is(column, WeightName()))];
        if (weights.Length == 0)
            weights =
            [
                .. table
                    .Columns.SkipWhile(column => column != To)
                    .Intersect(others)
                    .Where(column => !Is(column, TimeName()) && !Is(column, LabelName()))
                    .Where(column => !(IsNamed || IsChosen) || column.Kind == CellKind.Number),
            ];
        if (weights.Length > 1 && weights.Where(column => CellText.Key(column.Name) == "weight").ToArray() is [var plain])
            weights = [plain];
        string[] choices = [.. weights.Select(Position).Take(3), "none"];
        if (weights.Length > 1)
            throw Doubt(
                $"The weight could be {Wording.List(weights.Select(column => CellText.Quote(column.Name)), "or")}.",
                "weight",
                choices
            );
        if (weights is not [var only])
            return null;
        if (only.IsNamed && CellText.Words(only.Name).Any(AttributeName().IsMatch))
            throw Doubt(
                $"The column '{only.Name}' stands where weights do, but its name suggests that it describes people.",
                "weight",
                "none",
                choices[0]
            );
        if (!only.IsNamed && Time is null && WholeNumbers(only) is { } numbers && (numbers.Min() >= 1e8 || LooksLikeClock(numbers)))
            throw Doubt(
                $"The numbers in {only.Name} could be weights, but they rise as times do.",
                "time",
                choices[0],
                $"none weight {choices[0]}"
            );
        return only;
    }

    private string Position(DataColumn column) => Wording.Number(table.Columns.Index().First(each => each.Item == column).Index + 1);

    // Proximity sensors record "t i j". The same people then appear in the last two columns, and the first keeps rising.
    private static bool LooksLikeTimeAndPair(DataColumn first, DataColumn second, DataColumn third)
    {
        (double front, double back) = (Overlap(first, second), Overlap(second, third));
        if (back > 0.5 && back > 2 * front)
            return true;
        if (front >= 0.2 || WholeNumbers(first) is not { } times || WholeNumbers(second) is not { } a || WholeNumbers(third) is not { } b)
            return front == 0 && back > 0 && third.Kind == CellKind.Text;
        bool areAlike = b.Min() >= a.Min() / 2 && b.Max() <= 2 * a.Max() && a.Min() >= 10;
        return (back > front && times.Max() > a.Max()) || (front == 0 && (areAlike || (back > 0 && LooksLikeClock(times))));
    }

    private static bool LooksLikeClock(double[] numbers) =>
        numbers[^1] >= 20 && numbers.Distinct().Count() > 3 && numbers.Zip(numbers.Skip(1)).All(pair => pair.Second >= pair.First);

    private static double[]? WholeNumbers(DataColumn column)
    {
        double[] numbers = new double[column.Count];
        for (int row = 0; row < numbers.Length; row++)
            if (!NumberText.TryParse(column[row], DecimalMark.Point, out numbers[row]) || !double.IsInteger(numbers[row]))
                return null;
        return numbers.Length > 0 ? numbers : null;
    }

    // The share of two columns' values that is in both.
    private static double Overlap(DataColumn a, DataColumn b)
    {
        HashSet<string> first = [.. Enumerable.Range(0, a.Count).Select(a.Text)],
            second = [.. Enumerable.Range(0, b.Count).Select(b.Text)];
        double shared = first.Count(second.Contains);
        return shared / (first.Count + second.Count - shared);
    }

    [GeneratedRegex("^(from|to|source|target|src|dst|ego|alter|infector|infectee)[.-]?(id|node|name)?$")]
    private static partial Regex EndName();

    [GeneratedRegex(
        "^((from|to|source|target|src|dst|ego|alter)[.-]?(id|node|name)?|(node|person|vertex|id|name|v|p)[.-]?[12abij]|[ijuv])$"
    )]
    private static partial Regex PersonName();

    [GeneratedRegex("^(w|weights?|strength|contacts|count)$")]
    private static partial Regex WeightName();

    [GeneratedRegex(@"^(t|time|timestamp|date|datetime|day|week|year)(\(.*\))?$")]
    private static partial Regex TimeName();

    [GeneratedRegex("^(id|edgeid|index|label|type)$")]
    private static partial Regex LabelName();

    [GeneratedRegex("duration|second|minute|hour|frequency|freq$|intensity|weight|count|contacts|meetings|rate|^(n|value|times)$")]
    private static partial Regex AmountName();

    [GeneratedRegex("^(ages?|sex|gender|born|birth|household|class|grade|group|ward|room|school|zip|postcode|code|id)$")]
    private static partial Regex AttributeName();

    private InputException Doubt(string cause, string word, params string[] choices) =>
        new(
            ErrorCode.AmbiguousData,
            new SourceSpan(table.Path),
            cause,
            $"Say which is meant with {table.Options.Phrase(word, choices)}. Or head the columns from,to or from,to,weight."
        );
}
