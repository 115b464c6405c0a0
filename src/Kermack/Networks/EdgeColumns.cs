using System.Text.RegularExpressions;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Networks;

/// <summary>Which columns of a table are the two people and the weight. Where that is open, it refuses.</summary>
internal sealed partial class EdgeColumns
{
    private const string Fix = "Give it a first line that names the columns: from,to or from,to,weight.";

    private readonly DataTable table;

    public EdgeColumns(DataTable table)
    {
        this.table = table;
        DataColumn[] all = [.. table.Columns],
            named = [.. all.Where(column => Is(column, PersonName()))];
        if (all.Length < 2)
            throw Refusal(ErrorCode.BadTable, "An edge list has two columns of names, but this file has one column.");
        IsNamed = named.Length == 2 || all.Count(column => Is(column, EndName())) == 2;
        DataColumn[] pair =
            !IsNamed ? [.. all.Where(column => !Is(column, TimeName()) && !Is(column, WeightName()))]
            : named.Length == 2 ? named
            : [.. all.Where(column => Is(column, EndName()))];
        if (pair.Length is < 2 or > 3)
            throw Refusal(ErrorCode.AmbiguousData, $"It is not clear which two of the columns {table.ColumnList} name the people.");
        (From, To) = (pair[0], pair[1]);
        if (pair.Length == 3 && Overlap(From, To) < 0.2 && Overlap(To, pair[2]) > 0.5)
            throw Refusal(ErrorCode.AmbiguousData, "The people seem to be in the second and third columns, and not in the first two.");

        DataColumn[] others = [.. all.Except([From, To])],
            weights = [.. others.Where(column => Is(column, WeightName()))];
        Time = others.FirstOrDefault(column => Is(column, TimeName()));
        if (weights.Length == 0)
            weights =
            [
                .. all.SkipWhile(column => column != To)
                    .Skip(1)
                    .Where(column => !Is(column, TimeName()) && !Is(column, LabelName()))
                    .Where(column => !IsNamed || column.Kind == CellKind.Number),
            ];
        else if (pair.Length == 3)
            throw Refusal(ErrorCode.AmbiguousData, $"It is not clear which two of the columns {table.ColumnList} name the people.");
        if (weights.Length > 1 && weights.Where(column => CellText.Key(column.Name) == "weight").ToArray() is [var plain])
            weights = [plain];
        if (weights.Length > 1)
            throw Refusal(
                ErrorCode.AmbiguousData,
                $"The weight could be {Wording.List(weights.Select(column => CellText.Quote(column.Name)), "or")}."
            );
        Weight = weights.FirstOrDefault();
        Unused = [.. others.Except(weights)];
    }

    public DataColumn From { get; }
    public DataColumn To { get; }
    public DataColumn? Weight { get; }

    /// <summary>A column of times, which makes each row one meeting.</summary>
    public DataColumn? Time { get; }
    public IReadOnlyList<DataColumn> Unused { get; }

    /// <summary>Whether the two columns of people have the usual headings for such.</summary>
    public bool IsNamed { get; }

    /// <summary>Whether the headings are words that nobody would be called.</summary>
    public bool IsSurelyHeaded => Is(From, EndName()) && Is(To, EndName());

    /// <summary>Whether the weights have a usual heading.</summary>
    public bool NamesWeight => Weight is not null && Is(Weight, WeightName());

    private static bool Is(DataColumn column, Regex names) => column.IsNamed && names.IsMatch(CellText.Key(column.Name));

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

    private InputException Refusal(ErrorCode code, string cause) => new(code, new Place(table.Path), cause, Fix);
}
