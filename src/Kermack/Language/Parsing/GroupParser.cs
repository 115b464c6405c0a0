using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>The grammar of groups: their labels, the indices of a definition, and tables written inline or read from files.</summary>
internal sealed class GroupParser(Cursor cursor)
{
    public const int MostLabels = 1_000_000;

    public GroupStatement Group()
    {
        NameSyntax name = cursor.Name("the group's name");
        bool assigned = cursor.Accept("=");
        if (File() is { } file)
            return new GroupStatement(name.Name, [], file, name.Place);
        if (!assigned)
            throw cursor.Expected("'=' or 'from'", "from");
        if (cursor.Following.Is(".."))
            return new GroupStatement(name.Name, Numbered(), null, name.Place);

        bool bracketed = cursor.Accept("(") || cursor.Accept("[");
        var labels = new OrderedDictionary<string, LabelSyntax>();
        do
        {
            LabelSyntax label = Label();
            if (!labels.TryAdd(label.Text, label))
                throw new InputException(
                    ErrorCode.DuplicateDefinition,
                    label.Place,
                    $"The group '{name.Name}' has the label '{label.Text}' twice.",
                    "Give each label once."
                );
        } while (cursor.Accept(","));
        if (bracketed && !cursor.Accept(")"))
            cursor.Expect("]");
        return new GroupStatement(name.Name, [.. labels.Keys], null, name.Place);
    }

    /// <summary>A label: text in quotes, or whatever stands before the next comma or closing bracket, such as 0-4 or 75+.</summary>
    /// <param name="mayHaveSpaces">True in a subscript, where results name a label without quotes and a shell takes them away.</param>
    public LabelSyntax Label(bool mayHaveSpaces = false)
    {
        bool AtEnd() => cursor.AtEnd || (cursor.Current.Kind == TokenKind.Symbol && cursor.Current.Text is "," or "]" or ")");
        Token first = cursor.Current;
        if (AtEnd() || string.IsNullOrWhiteSpace(first.Text))
            throw cursor.Expected("a label");
        cursor.Take();
        if (first.Kind == TokenKind.Quoted || AtEnd())
            return new LabelSyntax(first.Text, first.Place);

        // Spaces are more often a forgotten comma than part of a label.
        while (!AtEnd())
        {
            if (!mayHaveSpaces && cursor.Current.Place.Column != cursor.Previous.Place.Column + cursor.Previous.Place.Length)
                throw new InputException(
                    ErrorCode.Syntax,
                    cursor.Current.Place,
                    $"Expected a comma between labels, but found {cursor.Current.Described}.",
                    "Put a label that has spaces in quotes, as in \"New York\"."
                );
            cursor.Take();
        }
        SourceSpan place = first.Place.Through(cursor.Previous.Place);
        return new LabelSyntax(string.Concat(place.Text.Select(Confusables.Character)), place);
    }

    /// <summary>The brackets after a name that is being defined, as in <c>[a in age, place]</c>. Empty if there are none.</summary>
    public List<IndexSyntax> Indices()
    {
        var indices = new List<IndexSyntax>();
        if (!cursor.Accept("["))
            return indices;
        do
        {
            NameSyntax first = cursor.Name("a group, as in [age] or [a in age]");
            IndexSyntax index = cursor.Accept("in")
                ? new IndexSyntax(first.Name, cursor.Name("a group"), first.Place.Through(cursor.Previous.Place))
                : new IndexSyntax(null, first, first.Place);
            if (index.Name is not null && indices.Exists(other => other.Name == index.Name))
                throw new InputException(
                    ErrorCode.DuplicateDefinition,
                    first.Place,
                    $"The index '{index.Name}' is named twice.",
                    "Give each a name of its own, as in [a in age, b in age]."
                );
            indices.Add(index);
        } while (cursor.Accept(","));
        cursor.Expect("]");
        return indices;
    }

    /// <summary><c>from "file"</c> with its options, or null if that does not follow.</summary>
    public FileSyntax? File()
    {
        if (!cursor.Current.Is("from") || cursor.Following.Kind != TokenKind.Quoted)
            return null;
        cursor.Take();
        Token path = cursor.Take();
        var options = new FileOptionParser(cursor, isInput: false);
        return new FileSyntax(path.Text, options.Column, options.Options, path.Place);
    }

    /// <summary>One value, or a table with a row after each ';'. Brackets around a table let it run over several lines.</summary>
    public Syntax Values()
    {
        Token first = cursor.Current;
        List<List<Syntax>> rows = Rows(depth: 0);
        return rows is [[var only]] ? only : new TableSyntax(rows, first.Place.Through(cursor.Previous.Place));
    }

    private List<List<Syntax>> Rows(int depth)
    {
        string? closing =
            depth > 1 ? null
            : cursor.Current.Is("[") ? "]"
            : cursor.OpensList ? ")"
            : null;
        if (closing is not null)
            cursor.Take();
        List<List<Syntax>> rows = [];
        if (closing is not null && (cursor.Current.Is("[") || cursor.OpensList) && depth == 0)
        {
            do rows.AddRange(Rows(depth + 1));
            while ((cursor.Accept(",") || cursor.Accept(";")) && !cursor.Current.Is(closing));
        }
        else
        {
            do
            {
                if (rows.Count == 0 || cursor.Previous.Is(";"))
                    rows.Add([]);
                rows[^1].Add(new ExpressionParser(cursor).Value());
            } while (Continues(closing));
        }
        if (closing is not null)
            cursor.Expect(closing);
        return rows;
    }

    // Two statements on one line, or a stray mark at its end, get their own messages from the caller.
    private bool Continues(string? closing)
    {
        bool isStatement = cursor.Following.Kind == TokenKind.EndOfLine || cursor.Ahead(2).Text is "=" or "*=";
        if (!(cursor.Current.Is(",") || cursor.Current.Is(";")) || isStatement || cursor.StartsStatement(1))
            return false;
        cursor.Take();
        return closing is null || !cursor.Current.Is(closing);
    }

    private List<string> Numbered()
    {
        Token low = cursor.Take();
        cursor.Take();
        Token high = cursor.Take();
        bool IsWhole(Token token) => token is { Kind: TokenKind.Number, Value: < 1e9 } && token.Value == Math.Floor(token.Value);
        if (!IsWhole(low) || !IsWhole(high) || high.Value < low.Value || high.Value - low.Value >= MostLabels)
            throw new InputException(
                ErrorCode.BadRange,
                low.Place.Through(high.Place),
                $"A numbered group runs from one whole number up to another, with at most {MostLabels} labels.",
                "For example: group place = 1 .. 400"
            );
        return
        [
            .. Enumerable.Range((int)low.Value, (int)(high.Value - low.Value) + 1).Select(n => n.ToString(CultureInfo.InvariantCulture)),
        ];
    }
}
