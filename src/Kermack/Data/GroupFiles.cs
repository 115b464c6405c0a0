namespace Kermack.Data;

/// <summary>A file that a model names, with the column and other options if it gives them.</summary>
internal sealed record TableSource(string Path, string? Column = null, TableOptions? Options = null);

/// <summary>Reads the labels of a group, and tables of values by group, from files.</summary>
internal static class GroupFiles
{
    /// <summary>The group of <c>group name from "path"</c>, with its labels in the file's order.</summary>
    public static Group ReadGroup(TableSource source, string groupName, List<Diagnostic> warnings) =>
        ReadingNotes.Keep(notes => LabelList.Read(source, groupName, notes, warnings));

    /// <summary>The cells of <c>param name[axes] from "path"</c> that are not zero, in row-major order.</summary>
    public static (long Cell, double Value)[] ReadValues(
        TableSource source,
        string parameterName,
        IReadOnlyList<Group> axes,
        List<Diagnostic> warnings
    ) => ReadingNotes.Keep(notes => ReadValues(source, parameterName, axes, notes, warnings));

    private static (long Cell, double Value)[] ReadValues(
        TableSource source,
        string parameterName,
        IReadOnlyList<Group> axes,
        ReadingNotes notes,
        List<Diagnostic> warnings
    )
    {
        var byGroup = axes.Distinct().ToDictionary(group => group, group => new LabelMatcher(group, source.Options?.Totals));
        LabelMatcher[] matchers = [.. axes.Select(group => byGroup[group])];
        TableOptions options = source.Options ?? new();
        CellGrid grid = DataTable.ReadGrid(source.Path, options, notes);
        var layout = new LabelledLayout(grid, matchers, source.Column ?? parameterName, notes);
        var table = new DataTable(grid, layout.Rows, options, notes);

        var longForm = new Lazy<LongTable>(() => new LongTable(table, matchers, parameterName, source.Column));
        var wideForm = new WideTable(table, matchers, parameterName);
        (long Cell, double Value)[] cells = axes.Count switch
        {
            1 when (layout.HasLabelsAcross && wideForm.HasMostLabelsAcross) || (table.RowCount == 1 && wideForm.IsBareRow) =>
                wideForm.ReadRow(source.Column),
            2
                when source.Column is null
                    && (layout.HasLabelsAcross || wideForm.IsLargeMatrix || !longForm.Value.IsLikelierThan(wideForm)) =>
                wideForm.ReadMatrix(),
            _ => longForm.Value.Read(warnings),
        };
        table.ReportCautions(warnings, "A file with a header, the group's labels, and # before its notes leaves no doubt.");
        return cells;
    }
}
