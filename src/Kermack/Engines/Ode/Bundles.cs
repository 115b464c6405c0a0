using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Ode;

/// <summary>
/// The equations' terms for flows between very many pairs of groups at steady rates, such as travel. Those out of one state are one
/// loss, whose rate is added up beforehand, so each pair costs a single product.
/// </summary>
internal sealed class Bundles
{
    private readonly bool[] isBundled;

    public Bundles(CheckedModel model, FrameLayout layout, Lowering lowering, double relativeError)
    {
        isBundled = new bool[model.Transitions.Count];
        var bundles = new Dictionary<(int State, int Counter), (Expr People, List<Expr> Rates)>();
        var rates = new Dictionary<Expr, (Expr Safe, Expr Checked)>();
        for (int j = 0; j < isBundled.Length; j++)
        {
            Transition transition = model.Transitions[j];
            int counter = model.Flows[transition.Flow].Counter;
            if (counter == transition.Flow || transition is not { PerPerson: true, Counted: true, Rate.IsHeld: true })
                continue;
            isBundled[j] = true;

            // A bad rate matters only once its source has people. Until then it must not spoil the sum of arrivals.
            if (!rates.TryGetValue(transition.Rate, out (Expr Safe, Expr Checked) rate))
            {
                Expr isSound = !lowering.TrulyNegative(transition.Rate, relativeError) & (transition.Rate < double.PositiveInfinity);
                rates[transition.Rate] = rate = (Expr.If(isSound, transition.Rate, 0), Expr.If(isSound, transition.Rate, double.NaN));
            }
            int source = transition.Takes[0].State;
            if (!bundles.TryGetValue((source, counter), out (Expr People, List<Expr> Rates) bundle))
                bundles[(source, counter)] = bundle = (Expr.NonNegative(Expr.State(source)), []);
            bundle.Rates.Add(rate.Checked);
            foreach (Term arrival in transition.Gives)
                Add(layout.States + arrival.State, arrival.Count * rate.Safe * bundle.People);
        }
        var sums = new Dictionary<Expr, (List<Expr> Of, Expr Gain, Expr Loss, Expr IsBad)>();
        foreach (((int state, int counter), (Expr people, List<Expr> each)) in bundles)
        {
            // Every age in a place usually leaves it at the same rates.
            if (!sums.TryGetValue(each[0], out (List<Expr> Of, Expr Gain, Expr Loss, Expr IsBad) sum) || !sum.Of.SequenceEqual(each))
            {
                Expr rate = Expr.Sum(each),
                    isSound = Expr.Equal(rate, rate),
                    safe = Expr.If(isSound, rate, 0);
                sums[each[0]] = sum = (each, safe, -safe, !isSound);
            }
            Add(layout.States + state, sum.Loss * people);
            if (layout.CounterOf(counter) is { } slot)
                Add(slot, sum.Gain * people);
            Unsound.Add(sum.IsBad * people);
        }
    }

    /// <summary>What they add to the slope of each slot.</summary>
    public Dictionary<int, List<Expr>> Terms { get; } = [];

    /// <summary>Terms whose sum is above zero if anyone is subject to a bad rate.</summary>
    public List<Expr> Unsound { get; } = [];

    public bool Has(int transition) => isBundled[transition];

    private void Add(int slot, Expr term) =>
        (System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(Terms, slot, out _) ??= []).Add(term);
}
