using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Exact;

/// <summary>
/// Gillespie's direct method for a model with many transitions, one run at a time. After an event, a dependency graph finds the
/// rates that change, and a sum tree picks the next, so an event's cost hardly grows with the model.
/// </summary>
internal sealed class SparsePlan : Plan
{
    /// <summary>Up to this many transitions, computing all rates for sixteen runs at once is quicker.</summary>
    public const int MostDense = 200;

    public SparsePlan(Job job)
        : base(job)
    {
        Expr[] propensities = Propensities();
        Expr total = Expr.Sum(propensities);
        Windows = new ThinningBounds(this, propensities, total, AreSound(propensities, total));
        Rising = [.. RisingPeaks()];
        Shared = Windows.Bounds is null ? SharedFactors.Of(propensities) : null;
        Expr[] weights = Windows.Bounds ?? propensities;
        if (Shared is not null)
        {
            weights = [.. Shared.Terms.Select(term => term.Coefficient), .. Shared.Factors];
            var whole = new List<(int, Expr)>();
            WholeRates = Layout.Assign(whole, propensities);
            FindWholeRates = Layout.Compile(whole);
        }
        WeightCount = weights.Length;
        IEnumerable<Expr> outputs = weights
            .Concat(Rising.Select(peak => Tracked[peak]))
            .Append(Timeline.Wake)
            .Concat(Windows.Bounds is null ? [] : propensities);
        BasicBlock listing = Layout.List(outputs.Select(output => (0, output)));
        Circuit = new DependencyGraph(listing, Layout.Size);
        ILookup<int, (int, int)> effects = Effects()
            .SelectMany(slot => slot.Select(effect => (effect.Transition, Change: (slot.Key, effect.Count))))
            .ToLookup(each => each.Transition, each => each.Change);
        Changes = [.. Enumerable.Range(0, propensities.Length).Select(transition => effects[transition].ToArray())];
        Scan = TimeScan.For(Layout, Lowering, []);
    }

    public ThinningBounds Windows { get; }

    /// <summary>The factors that many propensities share, if there are any.</summary>
    public SharedFactors? Shared { get; }

    /// <summary>With shared factors, the slots of the propensities as they are written, and the routine that fills them.</summary>
    public int WholeRates { get; }
    public Routine? FindWholeRates { get; }

    /// <summary>There is a weight for each transition, or with shared factors for each term and then each factor.</summary>
    public int WeightCount { get; }

    /// <summary>Its outputs are the weights, each rising peak, the timeline's alarm, and with bounds each true propensity.</summary>
    public DependencyGraph Circuit { get; }

    public int[] Rising { get; }

    /// <summary>What each transition adds to which slots.</summary>
    public (int Slot, int Count)[][] Changes { get; }

    public override Simulator Simulator<V>(ProgressCallback supervisor) => new SparseSimulator(this, supervisor);
}
