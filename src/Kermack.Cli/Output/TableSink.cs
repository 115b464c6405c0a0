using Kermack.Diagnostics;

namespace Kermack.Cli.Output;

/// <summary>Feeds the table of <c>--out</c>, if there is one.</summary>
/// <param name="table">Where the rows go.</param>
/// <param name="hasOtherOutputs">Whether the work goes on without the table, for the sake of a report or a file.</param>
/// <param name="tell">Says at once that the table is lost, since the rest of the work may take hours.</param>
internal sealed class TableSink(TableWriter? table, bool hasOtherOutputs, Action<string> tell)
{
    private TableWriter? open = table;

    /// <summary>Why the table was given up while the work went on, if it was.</summary>
    public ComputationException? Failure { get; private set; }

    /// <summary>Null if there is no table, or it was given up.</summary>
    public TableWriter? Writer => open;

    public void Append(Table rows)
    {
        try
        {
            open?.Append(rows);
        }
        catch (ClosedPipeException) when (hasOtherOutputs)
        {
            open = null;
        }
        catch (ComputationException failure) when (hasOtherOutputs && failure.Diagnostics[0].Kind == ErrorCode.CannotWrite)
        {
            // Removing the unfinished file may give the other outputs room on a full disk.
            open!.Dispose();
            (open, Failure) = (null, failure);
            tell("The table cannot be written, so the work goes on without it.");
        }
    }
}
