using Kermack.Kernels;

namespace Kermack.Engines;

/// <summary>Keeps the values of the <see cref="ChangeChains"/> up to date in one run.</summary>
internal sealed unsafe class ChainValues(ChangeChains chains, FrameLayout layout, double* f)
{
    // For each chain, the slots of the factors that hold. They are kept in the order written, in which the formula multiplies them.
    private readonly List<int>[] factors = [.. chains.All.Select(_ => new List<int>())];

    /// <summary>Computes every value from the tables and the switches as they stand.</summary>
    public void Reset()
    {
        foreach (List<int> holding in factors)
            holding.Clear();
        foreach ((int index, List<(int Chain, int? Factor)> readers) in chains.Readers)
            foreach ((int chain, int? factor) in readers)
                if (factor is { } slot && f[layout.Switches + index] != 0)
                    factors[chain].Add(slot);
        for (int chain = 0; chain < factors.Length; chain++)
        {
            factors[chain].Sort();
            Compute(chain);
        }
    }

    /// <summary>Follows a line that has just started or ended, for one of its switches.</summary>
    public void Follow(int index)
    {
        if (!chains.Readers.TryGetValue(index, out List<(int Chain, int? Factor)>? readers))
            return;
        foreach ((int chain, int? factor) in readers)
        {
            if (factor is { } slot && f[layout.Switches + index] != 0)
                factors[chain].Insert(~factors[chain].BinarySearch(slot), slot);
            else if (factor is { } ended)
                factors[chain].Remove(ended);
            Compute(chain);
        }
    }

    private void Compute(int index)
    {
        ChangeChains.Chain chain = chains.All[index];
        int selected = chain.Selector is { } selector ? (int)f[layout.Switches + selector] : 0;
        double value = f[chain.Replacements.GetValueOrDefault(selected, chain.Unchanged)];
        foreach (int factor in factors[index])
            value *= f[factor];
        f[chain.Slot] = value;
    }
}
