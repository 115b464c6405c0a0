using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Recognises a range such as 5-9 that a spreadsheet has turned into a date.</summary>
internal static class SpoiltLabel
{
    // Excel's day numbers for 1930 and 2070.
    private const int FirstSerial = 10_959,
        LastSerial = 62_094;

    /// <summary>The ranges that a spreadsheet could have turned into this cell, the narrowest first.</summary>
    public static (int Low, int High)[] Ranges(string cell) =>
        [
            .. Pairs(cell)
                .Select(pair => (Low: Math.Min(pair.A, pair.B), High: Math.Max(pair.A, pair.B)))
                .Where(range => range.Low < range.High)
                .OrderBy(range => range.High - range.Low),
        ];

    public static string Spell((int Low, int High) range) => string.Create(CultureInfo.InvariantCulture, $"{range.Low}-{range.High}");

    /// <summary>The first of a list of labels that was spoilt, with what it was. Labels that are dates by design are let be.</summary>
    public static (int Position, string Meant)? FindAmong(string[] labels)
    {
        (int Low, int High)[] intact = [.. labels.Select(AsRange).OfType<(int, int)>()];
        var suspects = labels
            .Index()
            .Where(label => intact.Length > 0 || !CellText.IsNumber(label.Item))
            .Select(label => (label.Index, Ranges: Ranges(label.Item)))
            .Where(suspect => suspect.Ranges.Length > 0)
            .Select(suspect => (suspect.Index, Range: suspect.Ranges.OrderByDescending(Neighbours).First()))
            .ToList();
        if (suspects.Count == 0)
            return null;

        (int Low, int High)[] ordered = [.. suspects.Select(suspect => suspect.Range).Order()];
        bool apart = ordered.Zip(ordered.Skip(1)).All(pair => pair.First.High <= pair.Second.Low);
        bool likely = intact.Length > 0 || (apart && (ordered.Length > 1 || MonthAndNumber(labels[suspects[0].Index]) is not null));
        return likely ? (suspects[0].Index, Spell(suspects[0].Range)) : null;

        int Neighbours((int Low, int High) range) =>
            intact.Count(other => range.Low - other.High is 0 or 1 || other.Low - range.High is 0 or 1);
    }

    public static InputException Refuse(string cell, string meant, SourceSpan place) =>
        new(
            ErrorCode.BadCell,
            place,
            $"{CellText.Quote(cell)} is probably the label '{meant}', which a spreadsheet has turned into a date"
                + (CellText.IsNumber(cell) ? "'s serial number." : "."),
            $"Write {meant} again. In a spreadsheet, format the cells as text first, or type '{meant} with the apostrophe."
        );

    private static (int A, int B)[] Pairs(string cell)
    {
        if (MonthAndNumber(cell) is { } pair)
            return [pair];
        DateTime?[] dates =
            int.TryParse(cell, CultureInfo.InvariantCulture, out int serial)
                ? [serial is >= FirstSerial and <= LastSerial ? DateTime.FromOADate(serial) : null]
            : WrittenDate.TryParse(cell, out WrittenDate date) ? [date.In(DateOrder.DayFirst)?.Date, date.In(DateOrder.MonthFirst)?.Date]
            : [];

        // 10-14 becomes either 14 October of this year, or 1 October 2014.
        return [.. dates.OfType<DateTime>().SelectMany(Readings)];

        static (int, int)[] Readings(DateTime day) => day.Day == 1 ? [(day.Month, 1), (day.Month, day.Year % 100)] : [(day.Month, day.Day)];
    }

    // A spreadsheet shortens the month's name.
    private static (int, int)? MonthAndNumber(string cell) => cell.Count(char.IsLetter) <= 4 ? DateWords.MonthAndNumber(cell) : null;

    private static (int Low, int High)? AsRange(string label) =>
        LabelMatcher.Key(label).Split('-') switch
        {
            [{ Length: <= 3 } low, var high] when Whole(low) is { } from && Whole(high) is { } to => (from, to),
            [[.. var low, '+']] when Whole(low) is { } from => (from, int.MaxValue),
            _ => null,
        };

    private static int? Whole(string digits) => int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int n) ? n : null;
}
