using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Weeks, months and days that are written without their year, and may run on past New Year.</summary>
internal static class YearlessTimes
{
    /// <summary>How far the numbers under a heading count before they start again: 53 for weeks. Null if they never do.</summary>
    public static int? CycleOf(string heading) =>
        DateReader.NamesWeeks(heading) ? 53
        : DateReader.NamesMonths(heading) ? 12
        : TimeColumn.DaysIn(heading) is 1 ? 366
        : null;

    /// <summary>Refuses numbers such as 51, 52, 1, 2 under "week", which sorting would put in the wrong order.</summary>
    public static void RefuseNewYear(DataColumn column, int[] rows, double[] times)
    {
        if (CycleOf(column.Name) is not { } cycle || Array.Exists(times, time => time < 0 || time > cycle))
            return;
        double[] order = [.. times.Where(double.IsFinite).Distinct()];
        double margin = cycle == 12 ? 1 : 4;
        bool IsTurn(double december, double january) => december >= cycle - margin && january <= 1 + margin;
        for (int i = 1; i < order.Length; i++)
        {
            bool forwards = IsTurn(order[i - 1], order[i]) && order[0] > order[i] && order[^1] < order[i - 1],
                backwards = IsTurn(order[i], order[i - 1]) && i > 1 && order[i - 2] > order[i - 1] && order[0] < order[^1];
            bool isNewestFirst = i == 1 && order.Length > 2 && IsTurn(order[1], order[0]) && order[2] < order[1] && order[0] < order[^1];
            if (!(forwards && order.Take(i).All(time => time >= order[0])) && !backwards && !isNewestFirst)
                continue;
            string unit = cycle switch
            {
                12 => "months",
                53 => "weeks",
                _ => "days",
            };
            throw new InputException(
                ErrorCode.AmbiguousData,
                column.PlaceOf(rows[Array.IndexOf(times, order[i])]),
                $"The {unit} start again at {Wording.Number(Math.Min(order[i - 1], order[i]))} here, "
                    + "so putting them in order would put the new year before the old.",
                $"Give the year in which they begin with {column.Table.Options.Phrase("year", "YEAR")}. "
                    + $"Or write each with its year{(cycle == 53 ? ", like 2021-W01" : "")}, or number them on without starting again."
            );
        }
    }

    /// <summary>How to write each of a column's different cells with its year, or null if they are not of this kind.</summary>
    public static Func<string, string>? Spelling(string heading, string[] cells, int firstYear)
    {
        int? cycle = CycleOf(heading);
        Func<string, int?> position;
        Func<string, int, string> spell;
        if (cycle is { } most && cells.All(cell => Whole(cell) is >= 1 and var number && number <= most))
        {
            position = Whole;
            spell = most switch
            {
                53 => (cell, year) => $"{year} week {Whole(cell)}",
                12 => (cell, year) => ImpliedDates.Month(year, Whole(cell)!.Value),
                _ => (cell, year) => $"{new DateOnly(year, 1, 1).AddDays(Whole(cell)!.Value - 1):O}",
            };
        }
        else if (cells.All(cell => DateWords.MonthIn(cell) is not null))
            (position, spell) = (DateWords.MonthIn, (cell, year) => $"{cell} {year}");
        else if (cells.All(cell => DateWords.MonthAndNumber(cell) is not null))
        {
            position = cell => DateWords.MonthAndNumber(cell) is var (month, day) ? 100 * month + day : null;
            spell = (cell, year) => $"{year}-{position(cell) / 100:00}-{position(cell) % 100:00}";
        }
        else
            return null;

        int earliest = Earliest([.. cells.Select(cell => position(cell)!.Value)]);
        return cell => spell(cell, position(cell) < earliest ? firstYear + 1 : firstYear);
    }

    // The rows may run forwards or backwards. If they fall just once, or rise just once, that is New Year.
    private static int Earliest(int[] order)
    {
        int falls = order.Zip(order.Skip(1)).Count(pair => pair.Second < pair.First),
            rises = order.Length - 1 - falls;
        return falls == 1 && order[^1] < order[0] && (rises > 0 || order[0] > 4 * order[1]) ? order[0]
            : rises == 1 && falls > 0 && order[^1] > order[0] ? order[^1]
            : order.Min();
    }

    /// <summary>The whole number in a cell such as "7", "7.0", "W07" or "Week 7".</summary>
    public static int? Whole(string cell)
    {
        int letters = cell.TakeWhile(char.IsLetter).Count();
        if (letters > 0 && cell[..letters] is not ("W" or "w") && !DateReader.NamesWeeks(cell[..letters]))
            return null;
        return NumberText.TryParse(cell.AsSpan(letters).Trim(), DecimalMark.Point, out double number)
            && number % 1 == 0 && number is >= 0 and < 1e9
            ? (int)number
            : null;
    }
}
