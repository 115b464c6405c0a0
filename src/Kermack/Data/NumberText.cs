using System.Globalization;
using System.Runtime.CompilerServices;

namespace Kermack.Data;

/// <summary>
/// Reads a number under one decimal mark. Thousands marks must stand where they belong: the framework's own parser
/// allows them anywhere, and reads 2,5 as 25.
/// </summary>
internal static class NumberText
{
    private const int Longest = 400;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, DecimalMark mark, out double value)
    {
        value = 0;
        if (text.IsEmpty || text.Length > Longest)
            return false;
        char point = mark == DecimalMark.Point ? '.' : ',';
        if (TryParseShort(text, point, out value))
            return true;
        const NumberStyles Plain = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent | NumberStyles.AllowLeadingSign;
        return point == '.' && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value)
            ? double.IsFinite(value)
            : TryParseMarked(text, point, out value);
    }

    private static bool TryParseMarked(ReadOnlySpan<char> text, char point, out double value)
    {
        if (text.ContainsAnyInRange('０', '９'))
            text = string.Concat(text.ToString().Select(CellText.Narrow));
        value = 0;
        bool percent = text[^1] == '%';
        if (percent)
            text = text[..^1].TrimEnd();
        Span<char> plain = stackalloc char[text.Length + 3];
        int length = 0;
        if (text is ['-' or '−' or '–' or '+', ..])
        {
            if (text[0] != '+')
                plain[length++] = '-';
            text = text[1..];
        }

        int end = text.IndexOfAny(point, 'e', 'E') is >= 0 and int at ? at : text.Length;
        if (!IsGroupedProperly(text[..end]))
            return false;
        foreach (char c in text[..end])
            if (char.IsAsciiDigit(c))
                plain[length++] = c;
        foreach (char c in text[end..])
        {
            if (c != point && !char.IsAsciiDigit(c) && c is not ('e' or 'E' or '+' or '-' or '−'))
                return false;
            plain[length++] =
                c == point ? '.'
                : c == '−' ? '-'
                : c;
        }

        // Shifting the exponent rounds once, where dividing by 100 would round twice.
        bool shift = percent && !text.ContainsAny('e', 'E');
        if (shift)
            "e-2".CopyTo(plain[length..]);
        if (!double.TryParse(plain[..(shift ? length + 3 : length)], NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return false;
        if (percent && !shift)
            value /= 100;
        return double.IsFinite(value);
    }

    // Up to 15 digits and their power of ten are both exact, so one division rounds correctly.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryParseShort(ReadOnlySpan<char> text, char point, out double value)
    {
        value = 0;
        if (text.Length > 15 || text[^1] == point)
            return false;
        long digits = 0,
            scale = 0;
        foreach (char c in text)
        {
            if (char.IsAsciiDigit(c))
                (digits, scale) = (10 * digits + (c - '0'), 10 * scale);
            else if (c == point && scale == 0)
                scale = 1;
            else
                return false;
        }
        value = (double)digits / Math.Max(scale, 1);
        return true;
    }

    private static bool IsGroupedProperly(ReadOnlySpan<char> whole)
    {
        int first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
            return true;
        char mark = whole[first];
        if (first is 0 or > 3 || whole[0] == '0' || mark is not (',' or '.' or ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '’'))
            return false;

        // India writes 12,34,567: pairs, and then a last group of three.
        int size = mark == ',' && first < 3 && whole.Length > first + 3 && whole[first + 3] == ',' ? 2 : 3;
        for (whole = whole[first..]; !whole.IsEmpty;)
        {
            int digits = whole.Length == 4 ? 3 : size;
            if (whole.Length < 4 || whole[0] != mark || whole.Slice(1, digits).ContainsAnyExceptInRange('0', '9'))
                return false;
            whole = whole[(digits + 1)..];
        }
        return true;
    }
}
