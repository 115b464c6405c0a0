namespace Kermack.Explorer;

/// <summary>Keeps the few values that were used last. Threads may share it; at worst two of them make the same value.</summary>
internal sealed class RecentlyUsedCache<TKey, TValue>(int most)
    where TKey : notnull
{
    private readonly OrderedDictionary<TKey, TValue> kept = [];

    public TValue Get(TKey key, Func<TValue, bool> isCurrent, Func<TValue> make)
    {
        lock (kept)
        {
            if (kept.Remove(key, out TValue? known) && isCurrent(known))
                return kept[key] = known;
        }
        TValue made = make();
        lock (kept)
        {
            kept[key] = made;
            if (kept.Count > most)
                kept.RemoveAt(0);
        }
        return made;
    }
}
