using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>Finds which of a group's labels a cell means. Spelling is forgiven only where one label alone fits.</summary>
internal sealed class LabelMatcher
{
    private const int Ambiguous = -1;

    // A Mac may write an accent as a character of its own, and the product carries no Unicode tables to join the two.
    private const string Accented = "àáâãäåçèéêëìíîïñòóôõöùúûüýÿāăąćĉċčďēĕėęěĝğġģĥĩīĭįĵķĺļľńņňōŏőŕŗřśŝşšţťũūŭůűųŵŷźżžșț",
        Unaccented = "aaaaaaceeeeiiiinooooouuuuyyaaaccccdeeeeegggghiiiijklllnnnooorrrssssttuuuuuuwyzzzst";

    private readonly Dictionary<string, int> loose = [];
    private readonly HashSet<string> totals;

    /// <param name="group">The group.</param>
    /// <param name="totals">The labels of the rows of sums in this file, if the user names any.</param>
    public LabelMatcher(Group group, IReadOnlyList<string>? totals = null)
    {
        Group = group;
        this.totals = [.. (totals is [_, ..] ? totals : group.Totals).Select(Key)];
        for (int label = 0; label < group.Count; label++)
        {
            string key = Key(group.Labels[label]);
            loose[key] = loose.ContainsKey(key) ? Ambiguous : label;
        }
    }

    public Group Group { get; }

    public int Count => Group.Count;

    /// <summary>A label without its letter case, accents, spaces, kind of dash, and way of writing a number.</summary>
    public static string Key(string label)
    {
        string key = string.Concat(
            Unguard(label).ToLowerInvariant().Where(c => !char.IsWhiteSpace(c) && c is not (>= '\u0300' and <= '\u036F')).Select(Plain)
        );
        return decimal.TryParse(
            key,
            NumberStyles.AllowDecimalPoint | NumberStyles.AllowLeadingSign,
            CultureInfo.InvariantCulture,
            out decimal n
        )
            ? n.ToString("0.############################", CultureInfo.InvariantCulture)
            : key;
    }

    /// <summary>Removes what people write to stop a spreadsheet from making a date: '5-9 or ="5-9".</summary>
    public static string Unguard(string label) =>
        label switch
        {
            ['=', '"', .. var inner, '"'] => inner,
            ['\'', >= '0' and <= '9' or '-' or '+' or '=' or '@', ..] when label[^1] != '\'' => label[1..],
            _ => label,
        };

    public int? Find(string cell) => Group.Find(cell) ?? (loose.TryGetValue(Key(cell), out int label) && label != Ambiguous ? label : null);

    /// <summary>The label that a spreadsheet would have turned into this date.</summary>
    public int? FindSpoilt(string cell) =>
        SpoiltLabel.Ranges(cell).Select(range => Find(SpoiltLabel.Spell(range))).FirstOrDefault(label => label is not null);

    /// <summary>Whether a column's name is the group's.</summary>
    public bool IsName(string name) => CellText.Key(name) == CellText.Key(Group.Name);

    /// <summary>Whether a row or column so headed holds sums, and is not one of the group's.</summary>
    public bool IsTotal(string cell) => Find(cell) is null && (CellText.MeansEveryone(cell) || totals.Contains(Key(cell)));

    public string Quote(int label) => CellText.Quote(Group.Labels[label]);

    /// <summary>The label that a cell must be.</summary>
    public int Require(string cell, Func<SourceSpan> place) => Find(cell) ?? throw Unknown(cell, place());

    /// <summary>Refuses a file in which some labels were not seen.</summary>
    public void RequireAll(bool[] seen, SourceSpan place, string what, string suggestion)
    {
        if (!seen.Contains(false))
            return;
        string absent = Wording.List(Enumerable.Range(0, Count).Where(label => !seen[label]).Select(Quote));
        throw new InputException(ErrorCode.BadTable, place, $"There is no {what} for {absent} of the group '{Group.Name}'.", suggestion);
    }

    private static char Plain(char c) =>
        c is (>= '‐' and <= '―') or '−' ? '-'
        : Accented.IndexOf(c) is >= 0 and int at ? Unaccented[at]
        : CellText.Narrow(c);

    private InputException Unknown(string cell, SourceSpan place)
    {
        if (FindSpoilt(cell) is { } meant)
            return SpoiltLabel.Refuse(cell, Group.Labels[meant], place);

        string labels = Wording.List(Group.Labels.Select(label => CellText.Quote(label)));
        string[] twins = [.. Group.Labels.Where(label => Key(label) == Key(cell)).Select(label => CellText.Quote(label))];
        return new InputException(
            ErrorCode.BadCell,
            place,
            cell.Length == 0
                ? $"A label of the group '{Group.Name}' is missing here."
                : $"{CellText.Quote(cell)} is not a label of the group '{Group.Name}', which has {labels}.",
            twins.Length > 1 ? $"It could be {Wording.List(twins, "or")}. Spell it exactly."
                : cell.Length == 0 ? "Write the label on every row, even where it is the same as the one above."
                : Wording.Suggest(cell, Group.Labels, "Use the same labels in the file and in the model.")
        );
    }
}
