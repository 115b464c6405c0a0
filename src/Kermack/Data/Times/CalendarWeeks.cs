using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>ISO and MMWR weeks: their dates, and which of the two a column uses.</summary>
internal static class CalendarWeeks
{
    /// <summary>In both systems, week 1 is the one that holds 4 January.</summary>
    public static DateTime FirstDay(int year, int week, WeekNumbering numbering)
    {
        var fourth = new DateTime(year, 1, 4);
        int daysIntoWeek = ((int)fourth.DayOfWeek + (numbering == WeekNumbering.Iso ? 6 : 0)) % 7;
        return fourth.AddDays(7 * (week - 1) - daysIntoWeek);
    }

    public static int CountIn(int year, WeekNumbering numbering) =>
        (FirstDay(year + 1, 1, numbering) - FirstDay(year, 1, numbering)).Days / 7;

    public static string Name(WeekNumbering numbering) => numbering == WeekNumbering.Iso ? "ISO" : "MMWR";

    /// <summary>The numbering that a column's name speaks of, and whether the name can mean nothing else.</summary>
    public static (WeekNumbering Numbering, bool IsCertain)? NamedBy(string heading)
    {
        string[] words = CellText.Words(heading);
        bool Has(params string[] starts) => words.Any(word => starts.Any(start => word.StartsWith(start, StringComparison.Ordinal)));
        return Has("mmwr", "cdc") ? (WeekNumbering.Mmwr, true)
            : words.Any(word => word is "iso" or "isoweek" or "isoyear") || Has("kw", "kalenderwoche", "meldewoche")
                ? (WeekNumbering.Iso, true)
            // Outside the Americas, "epidemiological week" sometimes means the ISO week.
            : words.Contains("epi") || Has("epiweek", "epiyear", "epiwk", "epidemiol") ? (WeekNumbering.Mmwr, false)
            : null;
    }

    /// <summary>Decides by the option, the heading, a week 53, or a year that ends at week 52, in that order, and notes why.</summary>
    public static WeekNumbering Choose(DataColumn column, List<(int Row, WrittenDate Date)> weeks)
    {
        (TableOptions options, ReadingNotes notes) = (column.Table.Options, column.Table.Notes);
        var named = NamedBy(column.Name);
        if ((options.Weeks ?? (named is (var certain, true) ? certain : null)) is { } stated)
        {
            notes.Add(Describe(stated));
            return stated;
        }

        HashSet<(int Year, int Number)> present = [.. weeks.Select(week => week.Date.Week)];
        foreach ((int year, int number) in present)
        {
            if (number == 53 && OnlyWith53(year) is { } longer)
            {
                string note = $"{Describe(longer)}, since only they have a week 53 in {year}";
                notes.Add(note, isCaution: named?.Numbering is { } other && other != longer);
                return longer;
            }
        }
        if (named is var (likely, _))
        {
            notes.Add(Describe(likely));
            return likely;
        }
        foreach ((int year, int number) in present)
        {
            if (number == 52 && present.Contains((year + 1, 1)) && OnlyWith53(year) is { } longer)
            {
                WeekNumbering shorter = longer == WeekNumbering.Iso ? WeekNumbering.Mmwr : WeekNumbering.Iso;
                notes.Caution($"{Describe(shorter)}, since {year} has no week 53 here (if that row is only absent, {Advice(longer)})");
                return shorter;
            }
        }

        // 2020-W14 is ISO's own notation, which is evidence enough while the other reading is only a day away.
        bool differByAWeek = present.Any(week => FirstDay(week.Year, 1, WeekNumbering.Mmwr) > FirstDay(week.Year, 1, WeekNumbering.Iso));
        bool isIsoNotation = column[weeks[0].Row] is [_, _, _, _, '-', 'W', _, _] or [_, _, _, _, 'W', _, _];
        notes.Add(
            $"{Describe(WeekNumbering.Iso)} (for MMWR weeks, which start {(differByAWeek ? "up to 6 days later" : "a day earlier")}, "
                + $"{Advice(WeekNumbering.Mmwr)})",
            isCaution: differByAWeek || !isIsoNotation
        );
        return WeekNumbering.Iso;

        string Advice(WeekNumbering numbering) => $"say so with {options.Phrase("weeks", Name(numbering).ToLowerInvariant())}";
    }

    /// <summary>The error for a week 53 in a year that has one only under the other numbering.</summary>
    public static InputException NoSuchWeek(DataColumn column, int row, int year, WeekNumbering numbering) =>
        new(
            ErrorCode.BadCell,
            column.PlaceOf(row),
            $"{CellText.Quote(column[row])} is not a week: {year} has 52 {Name(numbering)} weeks.",
            $"Correct it, or give the other numbering "
                + $"with {column.Table.Options.Phrase("weeks", numbering == WeekNumbering.Iso ? "mmwr" : "iso")}."
        );

    private static WeekNumbering? OnlyWith53(int year) =>
        (CountIn(year, WeekNumbering.Iso), CountIn(year, WeekNumbering.Mmwr)) switch
        {
            (53, 52) => WeekNumbering.Iso,
            (52, 53) => WeekNumbering.Mmwr,
            _ => null,
        };

    private static string Describe(WeekNumbering numbering) =>
        $"{Name(numbering)} weeks, which start on {(numbering == WeekNumbering.Iso ? "Monday" : "Sunday")}";
}
