using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>A new value for a parameter or a starting count, or for some of its cells, from a scenario or from <c>--set</c>.</summary>
internal sealed record Setting(NameSyntax Target, Syntax Value) : Statement(Target.Place)
{
    /// <summary>The target as results name it, such as <c>I[0-4]</c>.</summary>
    public string Name => NameOf(Target);

    public static string NameOf(NameSyntax target) =>
        target.Subscripts.Count == 0 ? target.Name : $"{target.Name}[{string.Join(',', target.Subscripts.Select(Indexer.LabelText))}]";

    public static Setting Of(string name, double value, string origin = "value")
    {
        var place = new SourceSpan(
            origin,
            Column: 1,
            Length: name.Length,
            LineText: origin == "value" ? FormattableString.Invariant($"{name}={value}") : name
        );
        return new Setting(TargetOf(name, place), new NumberSyntax(value, place));
    }

    /// <summary>The one spelling of a name that a user gave, which may pick a cell.</summary>
    public static string Canonical(string name) => Of(name, 0).Name;

    /// <summary>Reads <c>name=value</c>. The origin is the option's name, for messages.</summary>
    public static Setting Parse(string text, string origin)
    {
        Cursor cursor = Cursor.Over(text, origin);
        cursor.Example = "R0=2.5 or illness=\"2 weeks\"";
        return Parse(cursor);
    }

    public static Setting Parse(Cursor cursor)
    {
        NameSyntax target = new ExpressionParser(cursor).Name("a parameter's name");
        var tables = new GroupParser(cursor);

        // Only a model's own text names files, since those are read once, with it.
        Syntax? value = target.Place.Line > 0 ? tables.File() : null;
        if (value is null)
            cursor.Expect("=");
        value ??= (target.Place.Line > 0 ? tables.File() : null) ?? tables.Values();
        cursor.ExpectEnd();
        return new Setting(target, value);
    }

    // Labels may hold any character, brackets too, so a name as results give it is split by hand.
    private static NameSyntax TargetOf(string name, SourceSpan place)
    {
        int open = name.IndexOf('[', StringComparison.Ordinal);
        if (open < 0 || name[^1] != ']')
            return new NameSyntax(Confusables.Name(name), place);
        string[] labels = name[(open + 1)..^1].Split(',');
        return new NameSyntax(Confusables.Name(name[..open].Trim()), place)
        {
            Subscripts = [.. labels.Select(label => new LabelSyntax(label.Trim().Trim('"', '\''), place))],
        };
    }
}
