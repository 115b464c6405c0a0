using System.Runtime.CompilerServices;

namespace Kermack.Data;

/// <summary>
/// A date as it was written: three numbers whose order may still be open, and a time of day. The framework's parser
/// is no use here, since it guesses the order, and fills in a missing year from the clock.
/// </summary>
/// <param name="First">The year, if <paramref name="IsSettled"/>.</param>
/// <param name="Second">The month, if settled.</param>
/// <param name="Third">The day, if settled.</param>
/// <param name="IsSettled">Whether the spelling itself fixes the order.</param>
internal readonly record struct WrittenDate(int First, int Second, int Third, bool IsSettled)
{
    private const int Longest = 64;

    public bool HasShortYear { get; init; }

    public bool IsWeek { get; init; }

    /// <summary>The year and number of a week that was written without one of its days.</summary>
    public (int Year, int Number) Week { get; init; }

    public bool IsWholeWeek => Week.Number > 0;

    public bool IsMonth { get; init; }

    /// <summary>How many days come after the first in the week or month that was written.</summary>
    public int DaysToEnd =>
        IsMonth ? DateTime.DaysInMonth(First, Second) - 1
        : IsWholeWeek ? 6
        : 0;

    public TimeSpan Time { get; init; }

    public TimeSpan Offset { get; init; }

    /// <summary>The first day of this whole week under a numbering, or null if its year has no such week.</summary>
    public WrittenDate? Numbered(WeekNumbering numbering) => WeekOf(Week.Year, Week.Number, null, numbering);

    /// <summary>The moment meant under an order, or null if the calendar has no such day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DateTimeOffset? In(DateOrder order)
    {
        (int year, int month, int day) = (IsSettled ? DateOrder.YearFirst : order) switch
        {
            DateOrder.DayFirst => (Third, Second, First),
            DateOrder.MonthFirst => (Third, First, Second),
            _ => (First, Second, Third),
        };
        if (HasShortYear)
            year += year < 69 ? 2000 : 1900;
        if (year is < 1000 or > 9998 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return null;
        return new DateTimeOffset(new DateTime(year, month, day) + Time, Offset);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, out WrittenDate date)
    {
        date = default;
        if (text.Length is < 6 or > Longest)
            return false;
        TimeSpan time = default,
            offset = default;
        if (text.IndexOf(':') is >= 0 and int colon)
        {
            int start = text[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
            if (start < 2 || !TryParseTime(text[start..], out time, out offset))
                return false;
            text = text[..(start - 1)];
        }
        if (!(text is [_, _, _, _, '-', _, _, '-', _, _] && TryParseIso(text, out date)) && !TryParseDay(text, out date))
            return false;
        date = date with { Time = time, Offset = offset };
        return true;
    }

    /// <summary>Reads 2020-14, 202014 or 14/2020, which only a column's name can show to be a week.</summary>
    public static bool TryParseWeek(ReadOnlySpan<char> text, out WrittenDate date)
    {
        date = default;
        if (text is [.. { Length: 1 or 2 } number, '/' or '-', '1' or '2', _, _, _])
            text = string.Concat(text[^4..], "-", number);
        if (text is not ([_, _, _, _, _, _] or [_, _, _, _, '-' or '/' or '_', _, _]) || text[..2] is not ("19" or "20"))
            return false;
        ReadOnlySpan<char> first = text[..4],
            last = text[4..].TrimStart("-/_");
        if (TakeNumber(ref first, out int year) != 4 || TakeNumber(ref last, out int week) == 0 || !last.IsEmpty)
            return false;
        date = WeekOf(year, week, null).GetValueOrDefault();
        return date.IsWeek;
    }

    private static bool TryParseDay(ReadOnlySpan<char> text, out WrittenDate date)
    {
        date = default;
        Span<int> numbers = stackalloc int[3],
            digits = stackalloc int[3];
        int count = 0,
            month = 0,
            weekAt = -1;
        ReadOnlySpan<char> spelled = text;
        bool dashed = text.ContainsAny('-', '/', '年'),
            listed = false;
        while (!text.IsEmpty)
        {
            if (char.IsAsciiDigit(text[0]))
            {
                if (count == 3)
                    return false;
                digits[count] = TakeNumber(ref text, out numbers[count]);
                count++;
            }
            else if (char.IsLetter(text[0]))
            {
                int length = 1;
                while (length < text.Length && char.IsLetter(text[length]))
                    length++;
                string word = text[..length].ToString().ToLowerInvariant();
                text = text[length..];
                if (word is "w" or "week" or "kw")
                    weekAt = count;
                else if (month == 0 && DateWords.Month(word) is > 0 and int named)
                    month = named;
                else if (!DateWords.IsFiller(word))
                    return false;
            }
            else if (text[0] is '-' or '/' or '.' or ',' or '–' || char.IsWhiteSpace(text[0]))
            {
                // With no month's name, commas and bare spaces divide numbers, not the parts of a date.
                listed |= text[0] is ',' or ' ' && count is 1 or 2 && char.IsAsciiDigit(spelled[^(text.Length + 1)]);
                text = text[1..];
            }
            else
                return false;
        }

        (int a, int b, int c) = (numbers[0], numbers[1], numbers[2]);
        WrittenDate? found = (month, weekAt, digits[0], digits[1], digits[2]) switch
        {
            (0, 1, 4, 1 or 2, 0 or 1) => WeekOf(a, b, count == 3 ? c : null),
            (0, 1, 4, 3, 0) => WeekOf(a, b / 10, b % 10),
            (0, 0, 1 or 2, 4, 0) => WeekOf(b, a, null),
            (_, >= 0, _, _, _) => null,
            (0, _, _, _, _) when listed => null,
            (0, _, 4, 1 or 2, 1 or 2) => new WrittenDate(a, b, c, true),
            (0, _, 8, 0, 0) => new WrittenDate(a / 10000, a / 100 % 100, a % 100, true),
            (0, _, 1 or 2, 1 or 2, 2 or 4) => new WrittenDate(a, b, c, false) { HasShortYear = digits[2] == 2 },
            (0, _, 4, 2, 0) when dashed && b <= 12 => new WrittenDate(a, b, 1, true) { IsMonth = true },
            (0, _, 1 or 2, 4, 0) when dashed && a <= 12 => new WrittenDate(b, a, 1, true) { IsMonth = true },
            ( > 0, _, 1 or 2, 2 or 4, 0) => new WrittenDate(b, month, a, true) { HasShortYear = digits[1] == 2 },
            ( > 0, _, 4, 1 or 2, 0) => new WrittenDate(a, month, b, true),
            ( > 0, _, 4, 0, 0) => new WrittenDate(a, month, 1, true) { IsMonth = true },
            _ => null,
        };
        date = found.GetValueOrDefault();
        return found is not null;
    }

    // Big files are nearly always in this form.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryParseIso(ReadOnlySpan<char> text, out WrittenDate date)
    {
        date = default;
        if (TakeNumber(ref text, out int year) != 4)
            return false;
        text = text[1..];
        if (TakeNumber(ref text, out int month) != 2)
            return false;
        text = text[1..];
        if (TakeNumber(ref text, out int day) != 2)
            return false;
        date = new WrittenDate(year, month, day, true);
        return true;
    }

    // A whole week is placed as an ISO week if it can be, until its column says which it is. Only ISO numbers the days of a week.
    private static WrittenDate? WeekOf(int year, int week, int? day) =>
        WeekOf(year, week, day, WeekNumbering.Iso) ?? (day is null ? WeekOf(year, week, null, WeekNumbering.Mmwr) : null);

    private static WrittenDate? WeekOf(int year, int week, int? day, WeekNumbering numbering)
    {
        if (year is < 1001 or > 9997 || week < 1 || week > CalendarWeeks.CountIn(year, numbering) || day is < 1 or > 7)
            return null;
        DateTime date = CalendarWeeks.FirstDay(year, week, numbering).AddDays((day ?? 1) - 1);
        return new WrittenDate(date.Year, date.Month, date.Day, true) { IsWeek = true, Week = day is null ? (year, week) : default };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryParseTime(ReadOnlySpan<char> text, out TimeSpan time, out TimeSpan offset)
    {
        time = offset = default;
        int seconds = 0;
        if (TakeNumber(ref text, out int hours) is not (1 or 2) || !Take(ref text, ":") || TakeNumber(ref text, out int minutes) != 2)
            return false;
        if (Take(ref text, ":") && TakeNumber(ref text, out seconds) != 2)
            return false;
        if (!text.IsEmpty)
            return TryParseEnding(text, hours, minutes, seconds, out time, out offset);
        time = new TimeSpan(hours, minutes, seconds);
        return IsOnClock(hours, minutes, seconds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsOnClock(int hours, int minutes, int seconds) =>
        minutes < 60 && seconds < 60 && hours <= (minutes + seconds == 0 ? 24 : 23);

    // Parts of a second, AM or PM, and the zone.
    private static bool TryParseEnding(ReadOnlySpan<char> text, int hours, int minutes, int seconds, out TimeSpan time, out TimeSpan offset)
    {
        time = offset = default;
        double fraction = 0;
        if (Take(ref text, ".") || Take(ref text, ","))
            fraction = Math.Pow(10, -TakeNumber(ref text, out int decimals)) * decimals;

        text = text.TrimStart();
        bool afternoon = Take(ref text, "PM") || Take(ref text, "p.m.");
        if (afternoon || Take(ref text, "AM") || Take(ref text, "a.m."))
        {
            if (hours is < 1 or > 12)
                return false;
            hours = hours % 12 + (afternoon ? 12 : 0);
        }
        if (!IsOnClock(hours, minutes, seconds))
            return false;
        time = new TimeSpan(hours, minutes, seconds) + TimeSpan.FromSeconds(fraction);

        text = text.TrimStart();
        _ = Take(ref text, "Z") || Take(ref text, "UTC") || Take(ref text, "GMT");
        if (text.IsEmpty)
            return true;
        bool behind = Take(ref text, "-");
        if (!behind && !Take(ref text, "+"))
            return false;
        int length = TakeNumber(ref text, out int zoneHours),
            zoneMinutes = 0;
        if (length == 4)
            (zoneHours, zoneMinutes) = Math.DivRem(zoneHours, 100);
        else if (length is not (1 or 2) || (Take(ref text, ":") && TakeNumber(ref text, out zoneMinutes) != 2))
            return false;
        offset = TimeSpan.FromMinutes((60 * zoneHours + zoneMinutes) * (behind ? -1 : 1));
        return text.IsEmpty && offset.Duration() <= TimeSpan.FromHours(14);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Take(ref ReadOnlySpan<char> text, string expected)
    {
        bool found = text.Length >= expected.Length && text.StartsWith(expected, StringComparison.OrdinalIgnoreCase);
        if (found)
            text = text[expected.Length..];
        return found;
    }

    /// <summary>Takes up to nine digits, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeNumber(ref ReadOnlySpan<char> text, out int value)
    {
        int length = value = 0;
        while (length < Math.Min(text.Length, 9) && char.IsAsciiDigit(text[length]))
            value = 10 * value + (text[length++] - '0');
        text = text[length..];
        return length;
    }
}
