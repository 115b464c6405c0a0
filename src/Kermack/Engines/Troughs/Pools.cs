using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Troughs;

/// <summary>Some states that die out or return together.</summary>
/// <param name="States">The states.</param>
/// <param name="IsInfection">Whether they carry one infection. Otherwise this is one other state, such as a predator.</param>
/// <param name="CanBeDrained">Whether a total flow can take it to exactly zero.</param>
/// <param name="ImportSlot">The slot of the rate at which it gains with nobody infected, if it can.</param>
internal sealed record Pool(int[] States, bool IsInfection, bool CanBeDrained, int? ImportSlot);

/// <summary>
/// Divides a model's infected states into pools that cannot reinfect each other, such as two strains or two isolated towns.
/// A trough in one group of a pool is no end to the epidemic, since the other groups can bring it back.
/// </summary>
internal sealed class Pools
{
    // In a larger model only the infection is watched.
    private const int MostStatesWatchedSingly = 200;

    private readonly int[] parents;

    public Pools(CheckedModel model, FrameLayout layout)
    {
        var infection = Infection.Of(model);
        bool[] carries = [.. Enumerable.Range(0, model.StateCount).Select(infection.Carries)];
        parents = [.. Enumerable.Range(0, model.StateCount)];

        // Gives one of the infected states that a formula reads, and joins the others to it. A divisor such as N infects nobody.
        var source = new MemoizedVisitor<int>(
            (node, of) =>
                node.Op == Op.State ? (carries[node.Index] ? node.Index : -1)
                : node.IsLeaf || node.IsHeld ? -1
                : node.Op == Op.Divide ? of[node.A!]
                : Join(of[node.A!], Join(node.B is null ? -1 : of[node.B], node.C is null ? -1 : of[node.C])),
            node => node.IsHeld || node.Op == Op.Divide
        );
        MemoizedVisitor<Expr> uninfected = new(
            (node, done) =>
                node.IsHeld ? node
                : node.Op == Op.State && carries[node.Index] ? Expr.Zero
                : Graph.Rebuild(node, done),
            node => node.IsHeld
        );
        var imports = new List<(int State, Expr Rate)>();
        var drained = new List<int>();
        foreach (Transition transition in model.Transitions)
        {
            int taken = -1;
            foreach (Term term in transition.Takes)
                taken = carries[term.State] ? Join(taken, term.State) : taken;
            if (taken >= 0 && !transition.PerPerson)
                drained.Add(taken);
            foreach (Term term in transition.Gives)
            {
                if (!carries[term.State])
                    continue;
                Join(term.State, taken >= 0 ? taken : source[transition.Rate]);
                if (taken < 0)
                    imports.Add((term.State, term.Count * uninfected[transition.Flux]));
            }
        }
        foreach (Variable variable in model.Variables.Where(variable => carries[variable.State]))
        {
            Join(variable.State, source[variable.Slope]);
            imports.Add((variable.State, uninfected[variable.Slope]));
        }

        ILookup<int, Expr> importsOf = imports.Where(each => !each.Rate.Is(0)).ToLookup(each => Root(each.State), each => each.Rate);
        HashSet<int> drainedRoots = [.. drained.Select(Root)];
        var rates = new List<(int, Expr)>();
        All =
        [
            .. Enumerable
                .Range(0, model.StateCount)
                .Where(state => carries[state] || model.StateCount <= MostStatesWatchedSingly)
                .GroupBy(Root)
                .Select(states => new Pool(
                    [.. states],
                    carries[states.Key],
                    drainedRoots.Contains(states.Key),
                    importsOf.Contains(states.Key) ? layout.Assign(rates, Expr.Sum(importsOf[states.Key])) : null
                )),
        ];
        Imports = rates.Count == 0 ? null : layout.CompileWhole(rates);
    }

    public Pool[] All { get; }

    /// <summary>Fills the import slots, if there are any.</summary>
    public Routine? Imports { get; }

    private int Root(int state)
    {
        while (parents[state] != state)
            state = parents[state] = parents[parents[state]];
        return state;
    }

    // Either may be -1, which stands for no state.
    private int Join(int one, int other) => one < 0 || other < 0 ? Math.Max(one, other) : parents[Root(one)] = Root(other);
}
