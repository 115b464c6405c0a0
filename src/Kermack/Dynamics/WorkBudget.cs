namespace Kermack.Dynamics;

/// <summary>Counts arithmetic, so that a search ends in a bounded time and yet gives the same answer on every machine.</summary>
internal sealed class WorkBudget(CancellationToken cancellation)
{
    /// <summary>The work so far, in units of about one evaluated operation.</summary>
    public long Spent { get; private set; }

    public void Spend(long work)
    {
        Spent += work;
        cancellation.ThrowIfCancellationRequested();
    }
}
