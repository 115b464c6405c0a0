using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>
/// The words after a file's name that say how to read it, in any order: <c>column "first" decimal comma</c>.
/// They have a meaning only in this place, so they stay free as names.
/// </summary>
internal sealed class FileOptionParser
{
    private static readonly string[] OfSeries = ["linear", "dates", "weeks", "year", "origin", "dated", "time"];

    public FileOptionParser(Cursor cursor, bool isInput)
    {
        HashSet<string> given = [];
        while (cursor.Current is { Kind: TokenKind.Name } word && IsOption(word.Text))
        {
            if (!given.Add(word.Text))
                throw new InputException(ErrorCode.Syntax, word.Place, $"'{word.Text}' is given twice.", "Keep the one that you mean.");
            if (isInput ? word.Is("total") : OfSeries.Contains(word.Text))
                throw new InputException(
                    ErrorCode.Syntax,
                    word.Place,
                    $"'{word.Text}' is only for {(isInput ? "a table by group" : "an input, which is a series over time")}.",
                    "Leave it out."
                );
            cursor.Take();
            if (word.Is("linear"))
                Linear = true;
            else if (word.Is("column"))
                Column = cursor.Quoted("a column's name in quotes").Text;
            else
            {
                Token value = Value(cursor, word.Text);
                Options = Options.With(word.Text, value.Kind == TokenKind.Quoted ? value.Text : value.Place.Text, value.Place);
                while (word.Is("total") && value.Kind == TokenKind.Quoted && cursor.Accept(","))
                    Options = Options.With(word.Text, cursor.Quoted("a row's label in quotes").Text, value.Place);
            }
        }
    }

    public string? Column { get; }

    public bool Linear { get; }

    public TableOptions Options { get; } = new();

    private static bool IsOption(string word) => word is "column" or "linear" || TableOptions.Words.Contains(word);

    private static Token Value(Cursor cursor, string word) =>
        word switch
        {
            "sheet" => cursor.Quoted("a sheet's name in quotes"),
            "time" => cursor.Quoted("a column's name in quotes"),
            "encoding" => cursor.Quoted("an encoding's name in quotes"),
            "total" when !cursor.Current.Is("none") => cursor.Quoted("'none', or a row's label in quotes"),
            _ => cursor.AtEnd ? throw cursor.Expected($"a value for '{word}'") : cursor.Take(),
        };
}
