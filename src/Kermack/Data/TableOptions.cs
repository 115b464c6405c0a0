using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>What a user can say about a table when the file leaves it open. Null means "work it out".</summary>
internal sealed record TableOptions
{
    /// <summary>The words that may follow the name of any file.</summary>
    public static readonly string[] Words = ["sheet", "encoding", "decimal", "dates", "weeks", "year", "origin", "dated", "time", "total"];

    /// <summary>The name of a workbook's sheet, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The name or number of a text file's code page.</summary>
    public string? Encoding { get; init; }

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public WeekNumbering? Weeks { get; init; }

    /// <summary>The year of the earliest row, where weeks, months or days are written without one.</summary>
    public int? Year { get; init; }

    /// <summary>The date from which the times count days, where dates are written as plain numbers.</summary>
    public DateOnly? DateOrigin { get; init; }

    /// <summary>The name of the column of times.</summary>
    public string? Time { get; init; }

    /// <summary>Which end of its period each row's date is.</summary>
    public PeriodDate? Dated { get; init; }

    /// <summary>The labels of the rows that are sums of others. It is empty if the user says that there are none.</summary>
    public IReadOnlyList<string>? Totals { get; init; }

    /// <summary>Whether the user gives these options as flags of a command, and not as words after the file's name.</summary>
    public bool AreFlags { get; init; }

    /// <summary>For a file that is itself the value of a flag, that flag and the file: "--network", "links.csv".</summary>
    public (string Flag, string Path)? Within { get; init; }

    /// <summary>How the user would give an option here, for a message that goes on from "with": "--decimal point".</summary>
    public string Phrase(string word, params string[] values)
    {
        string flag = word switch
        {
            "dates" => "--date-order",
            "origin" => "--date-origin",
            _ => "--" + word,
        };
        if (AreFlags)
            return Wording.List(values.Select(value => $"{flag} {value}"), "or");
        bool isName = word is "sheet" or "time" or "encoding" && Within is null;
        string phrase = Wording.List(values.Select(value => isName ? $"'{word} \"{value}\"'" : $"'{word} {value}'"), "or");
        return $"{phrase} after the file's name"
            + (Within is var (option, path) ? $", as in {option} \"{path} {word} {values[0]}\"" : "");
    }

    /// <summary>These options with one more, given as one of the <see cref="Words"/> and its value.</summary>
    public TableOptions With(string word, string value, SourceSpan? place)
    {
        return word switch
        {
            "sheet" => this with { Sheet = value },
            "encoding" => this with { Encoding = value },
            "time" => this with { Time = value },
            "total" => this with { Totals = value == "none" ? [] : [.. Totals ?? [], value] },
            "dated" => this with { Dated = Choose<PeriodDate>("start", "end") },
            "decimal" => this with { DecimalMark = Choose<DecimalMark>("point", "comma") },
            "dates" => this with { DateOrder = Choose<DateOrder>("dmy", "mdy", "ymd") },
            "weeks" => this with { Weeks = Choose<WeekNumbering>("iso", "mmwr") },
            "year" => this with { Year = ParseYear(value) ?? throw Bad("Give a year of four digits, such as 2023.") },
            _ => this with { DateOrigin = ParseDate(value) ?? throw Bad("Give a date as year-month-day, such as 1970-01-01.") },
        };

        // The names are in the order of the enumeration's members.
        T Choose<T>(params string[] names)
            where T : struct, Enum =>
            Array.IndexOf(names, value.ToLowerInvariant()) is >= 0 and int index
                ? Enum.GetValues<T>()[index]
                : throw Bad($"Write {Wording.List(names.Select(name => $"'{word} {name}'"), "or")}.");

        InputException Bad(string fix) => new(ErrorCode.BadOption, place, $"'{word}' cannot be '{value}'.", fix);
    }

    public static int? ParseYear(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int year) && year is >= 1000 and <= 9990 ? year : null;

    public static DateOnly? ParseDate(string text) =>
        DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly date) ? date : null;
}
