namespace Kermack.Explorer;

/// <summary>
/// Lets two at a time into work that cannot be interrupted. Others wait, where a newer request can still cancel them, so that
/// typing or dragging on a large model does not pile that work up.
/// </summary>
internal sealed class ConcurrencyLimiter : IDisposable
{
    private readonly SemaphoreSlim places = new(2);

    public T Pass<T>(Func<T> work, CancellationToken cancellation)
    {
        places.Wait(cancellation);
        try
        {
            return work();
        }
        finally
        {
            places.Release();
        }
    }

    public void Dispose() => places.Dispose();
}
