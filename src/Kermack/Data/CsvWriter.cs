using System.Buffers;
using System.Diagnostics;
using System.Globalization;

namespace Kermack.Data;

/// <summary>Spells result tables as CSV, straight into one buffer, since they run to many millions of cells.</summary>
internal static class CsvWriter
{
    // The largest double has 309 digits.
    private const int WidestValue = 320;

    // Some spreadsheets split at semicolons and tabs, which would start a new cell inside this one.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\n\r;\t");

    public static void WriteHeader(Table table, TextWriter writer) => writer.Write(string.Join(',', table.Columns.Select(Escape)) + "\n");

    public static void WriteRows(Table table, TextWriter writer)
    {
        TableColumn[] columns = [.. table.Sources];
        char[] buffer = ArrayPool<char>.Shared.Rent(1 << 14);
        int used = 0;
        for (int row = 0; row < table.RowCount; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                int length;
                if (columns[i] is TableColumn.TextColumn texts)
                {
                    string text = Escape(texts[row]);
                    length = text.Length;
                    if (length <= WidestValue)
                    {
                        text.CopyTo(buffer.AsSpan(used));
                        used += length;
                    }
                    else
                    {
                        Flush();
                        writer.Write(text);
                    }
                }
                else
                {
                    length = Format(columns[i], row, buffer.AsSpan(used));
                    used += length;
                }

                // Readers skip a blank line, which would lose the row.
                if (length == 0 && columns.Length == 1)
                    buffer[used++] = buffer[used++] = '"';
                buffer[used++] = i == columns.Length - 1 ? '\n' : ',';
                if (buffer.Length - used <= WidestValue)
                    Flush();
            }
        }
        Flush();
        ArrayPool<char>.Shared.Return(buffer);

        void Flush()
        {
            writer.Write(buffer, 0, used);
            used = 0;
        }
    }

    /// <summary>One cell, before any quoting.</summary>
    public static string Spell(TableColumn column, int row)
    {
        if (column is TableColumn.TextColumn texts)
            return texts[row];
        Span<char> buffer = stackalloc char[WidestValue];
        return new string(buffer[..Format(column, row, buffer)]);
    }

    private static int Format(TableColumn column, int row, Span<char> into) =>
        column switch
        {
            TableColumn.NumberColumn numbers => Format(numbers[row], into),
            TableColumn.WholeColumn wholes => Format(wholes[row], default, into),
            TableColumn.DateColumn { WithTime: false } dates => Format(DateOnly.FromDateTime(dates[row]), "O", into),
            TableColumn.DateColumn dates when dates[row] is var date => Format(
                date,
                date.Millisecond == 0 ? "s" : "yyyy-MM-ddTHH:mm:ss.fff",
                into
            ),
            _ => throw new UnreachableException(),
        };

    private static int Format(double value, Span<char> into)
    {
        if (double.IsNaN(value))
            return 0;
        if (double.IsInfinity(value))
        {
            // The spelling that both R and pandas read.
            string infinity = value > 0 ? "Inf" : "-Inf";
            infinity.CopyTo(into);
            return infinity.Length;
        }
        if (!double.IsInteger(value))
            return Format(value, default, into);
        return Math.Abs(value) < 1e18 ? Format((long)value, default, into) : Format(value, "F0", into);
    }

    private static int Format<T>(T value, ReadOnlySpan<char> format, Span<char> into)
        where T : ISpanFormattable =>
        value.TryFormat(into, out int length, format, CultureInfo.InvariantCulture) ? length : throw new UnreachableException();

    private static string Escape(string text)
    {
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
            text = "'" + text;

        bool plain = !text.AsSpan().ContainsAny(NeedQuotes) && text is not ([' ', ..] or [.., ' ']);
        return plain ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
