using System.Collections.ObjectModel;
using Kermack.Diagnostics;

namespace Kermack;

/// <summary>The order of the parts of a date such as 03/04/20.</summary>
public enum DateOrder
{
    /// <summary>Day, month, year.</summary>
    DayFirst,

    /// <summary>Month, day, year.</summary>
    MonthFirst,

    /// <summary>Year, month, day.</summary>
    YearFirst,
}

/// <summary>What stands before the decimals of a number.</summary>
public enum DecimalMark
{
    /// <summary>1,234.5</summary>
    Point,

    /// <summary>1.234,5</summary>
    Comma,
}

/// <summary>How the weeks of a year are numbered. In both systems, week 1 is the first with four days in the year.</summary>
public enum WeekNumbering
{
    /// <summary>ISO 8601 weeks, from Monday to Sunday.</summary>
    Iso,

    /// <summary>The epidemiological weeks of the CDC's Morbidity and Mortality Weekly Report, from Sunday to Saturday.</summary>
    Mmwr,
}

/// <summary>What to do when several rows give a series a value for the same time.</summary>
public enum RepeatedRows
{
    /// <summary>Stop with an error that names them.</summary>
    Refuse,

    /// <summary>Add them up. The sum is missing if any of them is.</summary>
    Sum,
}

/// <summary>What to do with a negative count, such as a falling running total gives.</summary>
public enum NegativeCounts
{
    /// <summary>Stop with an error that names the row where a running total falls.</summary>
    Refuse,

    /// <summary>Treat every negative value as missing.</summary>
    Missing,
}

/// <summary>What it means when evenly spaced data have no row for a time.</summary>
public enum AbsentRows
{
    /// <summary>The count for that time is unknown.</summary>
    Missing,

    /// <summary>There were no cases.</summary>
    Zero,

    /// <summary>The next row covers that time too, as when Monday's report includes the weekend.</summary>
    Batched,
}

/// <summary>Which end of a row's period its date is, where a week or a month is written as one date.</summary>
public enum PeriodDate
{
    /// <summary>The first day, as under "week commencing".</summary>
    Start,

    /// <summary>The last day, as under "week ending".</summary>
    End,
}

/// <summary>How to read a file of case data. Whatever is left out is worked out from the file. Immutable.</summary>
public sealed record DataOptions
{
    /// <summary>The name of the column of times or dates.</summary>
    public string? Time { get; init; }

    /// <summary>
    /// The column for each observation that does not read the one of its own name. The key "" stands for the only observation.
    /// </summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Keeps the rows that have these values in these columns. An empty value matches a blank cell.</summary>
    public IReadOnlyDictionary<string, string> Where { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The first time to keep: a date, or a number in the model's unit.</summary>
    public string? From { get; init; }

    /// <summary>The last time to keep: a date, or a number in the model's unit.</summary>
    public string? To { get; init; }

    /// <summary>The name of a workbook's sheet, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// Whether the values are running totals, to be turned into each row's increase. The file's first row has no increase,
    /// so it is missing unless its total is zero.
    /// </summary>
    public bool Cumulative { get; init; }

    /// <summary>The order of day, month and year, where the dates do not show it.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>The decimal mark, where the numbers do not show it.</summary>
    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The name or number of a text file's code page, if it is neither Unicode nor Windows-1252.</summary>
    public string? Encoding { get; init; }

    /// <summary>What to do with several rows for one time. The default refuses them.</summary>
    public RepeatedRows Repeated { get; init; }

    /// <summary>What to do with negative counts. The default refuses a running total that falls.</summary>
    public NegativeCounts Negative { get; init; }

    /// <summary>How weeks are numbered, where the heading and the data do not show it.</summary>
    public WeekNumbering? Weeks { get; init; }

    /// <summary>What an absent row means. By default it is batched among running totals, and otherwise missing.</summary>
    public AbsentRows? Absent { get; init; }

    /// <summary>The year in which the rows begin, where weeks, months or days are written without one.</summary>
    public int? Year { get; init; }

    /// <summary>The date of day 0, where dates are written as numbers of days.</summary>
    public DateOnly? DateOrigin { get; init; }

    /// <summary>Which end of its period each row's date is. By default it is the end, with a warning if that looks wrong.</summary>
    public PeriodDate? Dated { get; init; }

    internal AbsentRows AbsentRule => Absent ?? (Cumulative ? AbsentRows.Batched : AbsentRows.Missing);

    internal Data.TableOptions ForTable =>
        new()
        {
            Sheet = Sheet,
            Encoding = Encoding,
            DateOrder = DateOrder,
            DecimalMark = DecimalMark,
            Weeks = Weeks,
            Year = Year is null or (>= 1000 and <= 9990)
                ? Year
                : throw new InputException(ErrorCode.BadOption, null, $"--year is {Year}.", "Give a year of four digits, such as 2023."),
            DateOrigin = DateOrigin,
            Dated = Dated,
            Time = Time,
            AreFlags = true,
        };
}
