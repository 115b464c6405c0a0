using System.Globalization;

namespace Kermack.Data;

/// <summary>The words in dates, in lower case. The product carries no culture data, so they are listed here.</summary>
internal static class DateWords
{
    // English, German, French, Italian, Spanish, Portuguese and Dutch.
    private static readonly string[] Months =
    [
        " january januar jänner janvier gennaio enero janeiro januari",
        " february februar février fevrier febbraio febrero fevereiro februari",
        " march märz maerz mrz mars marzo março maart mrt",
        " april avril aprile abril",
        " may mai maggio mayo maio mei",
        " june juni juin giugno junio junho",
        " july juli juillet luglio julio julho",
        " august août aout agosto augustus",
        " september septembre settembre septiembre setembro",
        " october oktober octobre ottobre octubre outubro",
        " november novembre noviembre novembro",
        " december dezember décembre decembre dicembre diciembre dezembro",
    ];

    private const string Weekdays =
        " monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag";

    /// <summary>The month, from 1, that the word names or abbreviates; 0 if there is none, or more than one.</summary>
    public static int Month(string word)
    {
        if (word.Length < 3)
            return 0;
        string start = " " + word;
        int found = 0;
        for (int month = 1; month <= 12; month++)
        {
            if (!Months[month - 1].Contains(start, StringComparison.Ordinal))
                continue;
            if (found > 0)
                return 0;
            found = month;
        }
        return found;
    }

    /// <summary>The month that a cell holds by itself, as "October" and "Okt." do.</summary>
    public static int? MonthIn(string cell) => Month(cell.TrimEnd('.').ToLowerInvariant()) is > 0 and int month ? month : null;

    /// <summary>A month's name with a number that may be a day or a year: 9-May, Oct-14, 09. Mai.</summary>
    public static (int Month, int Number)? MonthAndNumber(string cell)
    {
        if (cell.Split(['-', '.', ' ', '/', '\''], StringSplitOptions.RemoveEmptyEntries) is not [var first, var second])
            return null;
        (string word, string digits) = char.IsAsciiDigit(first[0]) ? (second, first) : (first, second);
        return digits.Length <= 2 && digits.All(char.IsAsciiDigit) && MonthIn(word) is { } month
            ? (month, int.Parse(digits, CultureInfo.InvariantCulture))
            : null;
    }

    /// <summary>Whether a cell names a month, but no year that is certain: "October", "Oct-23".</summary>
    public static bool LacksYear(string cell) => MonthIn(cell) is not null || MonthAndNumber(cell) is not null;

    /// <summary>Whether the word adds nothing to a date: a weekday, an ordinal's ending, "of".</summary>
    public static bool IsFiller(string word) =>
        word is "st" or "nd" or "rd" or "th" or "er" or "of" or "de" or "at" or "年" or "月" or "日" or "년" or "월" or "일"
        || (word.Length >= 2 && Weekdays.Contains(" " + word, StringComparison.Ordinal));
}
