using System.CommandLine;
using Kermack.Data;

namespace Kermack.Cli.Frame;

/// <summary>The options that say how to read a file of case data. The command declares the file itself, and marks it as an input.</summary>
/// <param name="command">The command that takes them.</param>
/// <param name="columnHelp">For a command that reads one series, what its <c>--column</c> is.</param>
internal sealed class DataFileOptions(Subcommand command, string? columnHelp = null)
{
    private readonly Option<string[]> columns = command.Repeatable(
        "--column",
        columnHelp is null ? "NAME=COLUMN" : "COLUMN",
        columnHelp ?? "Read an observation from a column of another name. Repeat it for several."
    );
    private readonly Option<string> time = command.Value("--time", "COLUMN", "The column of times or dates, if it is not found by itself.");
    private readonly Option<string[]> where = command.Repeatable(
        "--where",
        "COLUMN=VALUE",
        "Keep the rows with this value. Repeat it for several columns."
    );
    private readonly Option<string> from = command.Value("--from", "T", "The first date or time of the data to keep."),
        to = command.Value("--to", "T", "The last date or time of the data to keep."),
        sheet = command.Value("--sheet", "NAME", "The sheet of a workbook, by name or number.");
    private readonly Option<bool> cumulative = command.Flag("--cumulative", "The data are running totals: use each row's increase.");
    private readonly Option<string> repeated = command.Value("--repeated", "RULE", "Several rows for one time: refuse (default) or sum."),
        negative = command.Value("--negative", "RULE", "Negative counts, as when a running total falls: refuse (default) or missing."),
        absent = command.Value("--absent", "RULE", "A time with no row: missing (default), zero, or batched into the next row."),
        weeks = command.Value("--weeks", "SYSTEM", "How weeks are numbered: iso (from Monday) or mmwr (from Sunday)."),
        year = command.Value("--year", "YEAR", "The year in which the data begin, if their weeks, months or days have none."),
        dateOrigin = command.Value("--date-origin", "DATE", "The date of day 0, if dates are written as numbers of days."),
        dated = command.Value("--dated", "WHEN", "Which day of its week or month a row's date is: start, or end (default)."),
        dateOrder = command.Value("--date-order", "ORDER", "How to read 03/04/20: dmy, mdy or ymd."),
        decimalMark = command.Value("--decimal", "MARK", "The decimal mark in the data: point or comma."),
        encoding = command.Value("--encoding", "NAME", "The data's code page, such as windows-1251 or shift_jis.");

    /// <summary>All of them, for a command whose data file is optional to warn of those that it ignores.</summary>
    public IEnumerable<Option> All =>
        [
            columns, time, where, from, to, sheet, cumulative, repeated, negative, absent,
            weeks, year, dateOrigin, dated, dateOrder, decimalMark, encoding,
        ];

    public DataOptions Read(Invocation call) => Read(call, new DataOptions());

    /// <summary>The options that were given, and for the rest those of an earlier reading, such as a saved fit's.</summary>
    public DataOptions Read(Invocation call, DataOptions earlier) =>
        new()
        {
            Columns = call.Has(columns)
                ? Pairs(call, columns, text => columnHelp is null && text.Contains('=') ? Split(text) : ("", text))
                : earlier.Columns,
            Where = call.Has(where) ? Pairs(call, where, Condition) : earlier.Where,
            Time = call[time] ?? earlier.Time,
            From = call[from] ?? earlier.From,
            To = call[to] ?? earlier.To,
            Sheet = call[sheet] ?? earlier.Sheet,
            Cumulative = call.Has(cumulative) || earlier.Cumulative,
            Repeated = call.Choice(repeated, [("refuse", RepeatedRows.Refuse), ("sum", RepeatedRows.Sum)]) ?? earlier.Repeated,
            Negative = call.Choice(negative, [("refuse", NegativeCounts.Refuse), ("missing", NegativeCounts.Missing)]) ?? earlier.Negative,
            Absent = call.Choice(absent, [("missing", AbsentRows.Missing), ("zero", AbsentRows.Zero), ("batched", AbsentRows.Batched)])
                ?? earlier.Absent,
            Weeks = call.Choice(weeks, [("iso", WeekNumbering.Iso), ("mmwr", WeekNumbering.Mmwr)]) ?? earlier.Weeks,
            Year = Parsed(call, year, TableOptions.ParseYear, "a year of four digits, such as 2023") ?? earlier.Year,
            DateOrigin = Parsed(call, dateOrigin, TableOptions.ParseDate, "a date such as 1970-01-01") ?? earlier.DateOrigin,
            Dated = call.Choice(dated, [("start", PeriodDate.Start), ("end", PeriodDate.End)]) ?? earlier.Dated,
            DateOrder = call.Choice(dateOrder, [("dmy", DateOrder.DayFirst), ("mdy", DateOrder.MonthFirst), ("ymd", DateOrder.YearFirst)])
                ?? earlier.DateOrder,
            DecimalMark = call.Choice(decimalMark, [("point", DecimalMark.Point), ("comma", DecimalMark.Comma)]) ?? earlier.DecimalMark,
            Encoding = call[encoding] ?? earlier.Encoding,
        };

    private static T? Parsed<T>(Invocation call, Option<string> option, Func<string, T?> parse, string wanted)
        where T : struct =>
        call[option] is { } text ? parse(text) ?? throw Usage.Error($"{option.Name} is '{text}'.", $"Give {wanted}.") : null;

    private static (string Key, string Value) Split(string text)
    {
        string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
        return (parts[0], parts[1]);
    }

    private static (string Key, string Value) Condition(string text) =>
        text.IndexOf('=') > 0
            ? Split(text)
            : throw Usage.Error($"--where is '{text}'.", "Write COLUMN=VALUE, as in --where country=Italy.");

    private static Dictionary<string, string> Pairs(Invocation call, Option<string[]> option, Func<string, (string Key, string Value)> read)
    {
        Dictionary<string, string> pairs = [];
        foreach ((string key, string value) in call[option].Select(read))
        {
            if (!pairs.TryAdd(key, value))
                throw Usage.Error(
                    $"{option.Name} is given more than once{(key.Length > 0 ? $" for '{key}'" : "")}.",
                    "Keep the one that you mean."
                );
        }
        return pairs;
    }
}
