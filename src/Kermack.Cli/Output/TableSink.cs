namespace Kermack.Cli.Output;

/// <summary>Feeds the table of <c>--out</c>, if there is one.</summary>
/// <param name="table">Where the rows go.</param>
/// <param name="outlivesReader">Whether the work goes on after a pipe closes, because a file is still to be written.</param>
internal sealed class TableSink(TableWriter? table, bool outlivesReader)
{
    private TableWriter? open = table;

    public void Append(Table rows) => Guard(() => open?.Append(rows));

    public void Commit() => Guard(() => open?.Commit());

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (ClosedPipeException) when (outlivesReader)
        {
            open = null;
        }
    }
}
