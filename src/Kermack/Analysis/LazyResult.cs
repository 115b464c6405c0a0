namespace Kermack.Analysis;

/// <summary>Thrown where a figure does not exist for a model. The message is the reason, as a sentence.</summary>
internal sealed class NoSuchFigureException(string reason) : Exception(reason);

/// <summary>A figure that is computed when first needed, or the reason that it does not exist.</summary>
internal sealed class LazyResult<T>(Func<T> compute)
{
    private (T? Value, string? Reason)? outcome;

    public string? Reason => Outcome.Reason;

    /// <summary>Throws with the reason if there is none, which passes the reason on to any figure that needs this one.</summary>
    public T Value => Reason is null ? Outcome.Value! : throw new NoSuchFigureException(Reason);

    private (T? Value, string? Reason) Outcome
    {
        get
        {
            try
            {
                return outcome ??= (compute(), null);
            }
            catch (NoSuchFigureException missing)
            {
                return outcome ??= (default, missing.Message);
            }
        }
    }
}
