using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Stepwise;

/// <summary>
/// The total flows of a stochastic step: Poisson draws, limited to the people whom the per-person flows leave.
/// Where flows compete for too few, their events happen in a random order until the people run out.
/// </summary>
internal sealed unsafe class TotalFlows
{
    private readonly int random,
        means,
        counts,
        left,
        overdrawn,
        sources;
    private readonly Term[][] takes;
    private readonly Routine limit;

    /// <param name="plan">The plan to add to.</param>
    /// <param name="means">The first slot of the total transitions' expected counts.</param>
    /// <param name="moved">How many move by each transition. The total ones are filled in here.</param>
    public TotalFlows(Plan plan, int means, Expr[] moved)
    {
        IReadOnlyList<Transition> all = plan.Model.Transitions;
        int[] totals = [.. Enumerable.Range(0, all.Count).Where(j => !all[j].PerPerson)];
        (random, this.means, counts) = (plan.Random, means, plan.Layout.Allocate(totals.Length));
        for (int i = 0; i < totals.Length; i++)
            moved[totals[i]] = Expr.Slot(counts + i);

        // From here on a term's state is its number among the states that total flows draw from.
        int[] states = [.. totals.SelectMany(j => all[j].Takes).Select(term => term.State).Distinct().Order()];
        takes =
        [
            .. totals.Select(j => all[j].Takes.Select(term => term with { State = Array.BinarySearch(states, term.State) }).ToArray()),
        ];
        ILookup<int, Expr> leaving = Enumerable
            .Range(0, all.Count)
            .Where(j => all[j].PerPerson)
            .ToLookup(j => all[j].Takes[0].State, j => moved[j]);
        Expr[] remaining = [.. states.Select(state => Expr.State(state) - Expr.Sum(leaving[state]))];
        ILookup<int, (int Flow, int Count)> claims = takes
            .SelectMany((terms, i) => terms.Select(term => (term.State, Claim: (i, term.Count))))
            .ToLookup(each => each.State, each => each.Claim);

        // A flow with no rival is simply cut short.
        Expr[] limited =
        [
            .. takes.Select(
                (terms, i) =>
                    terms.All(term => claims[term.State].Count() == 1)
                        ? terms.Aggregate(Expr.Slot(counts + i), (count, term) =>
                            Expr.Min(count, Expr.Make(Op.Floor, remaining[term.State] / term.Count))
                        )
                        : Expr.Slot(counts + i)
            ),
        ];
        List<(int, Expr)> assignments = [.. limited.Select((count, i) => (counts + i, count))];
        (sources, left) = (states.Length, plan.Layout.Assign(assignments, remaining));
        overdrawn = plan.Layout.Assign(
            assignments,
            Expr.Any(claims.Select(rivals => Expr.Sum(rivals.Select(claim => claim.Count * limited[claim.Flow])) > remaining[rivals.Key]))
        );
        limit = plan.Layout.Compile(assignments);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Draw<V>(V* f)
        where V : unmanaged, ILanes<V>
    {
        for (int i = 0; i < takes.Length; i++)
            f[counts + i] = Poisson<V>.Draw(ref *(Streams<V>*)(f + random), f[means + i]);
        if (sources == 0)
            return;
        limit.Run(f);
        for (uint lanes = V.Set(f[overdrawn] > V.Of(0)); lanes != 0; lanes &= lanes - 1)
            Ration((double*)f + BitOperations.TrailingZeroCount(lanes), V.Count);
    }

    private void Ration(double* lane, int width)
    {
        Streams<OneLane> stream = default;
        for (int word = 0; word < Streams<OneLane>.Words; word++)
            ((double*)&stream)[word] = lane[(random + word) * width];

        double[] wanted = ArrayPool<double>.Shared.Rent(takes.Length);
        double* granted = lane + counts * width;
        for (int i = 0; i < takes.Length; i++)
            (wanted[i], granted[i * width]) = (granted[i * width], 0);
        Place(ref stream, wanted, granted, lane + left * width, width);
        for (int word = 0; word < Streams<OneLane>.Words; word++)
            lane[(random + word) * width] = ((double*)&stream)[word];
    }

    // Grants the events if they all fit. Otherwise each falls in the first or the second half of the time, by a coin.
    // It returns the rented list of wanted events.
    private void Place(ref Streams<OneLane> stream, double[] wanted, double* granted, double* people, int width)
    {
        while (!TryGrant(wanted, granted, people, width))
        {
            double[] firstHalf = ArrayPool<double>.Shared.Rent(takes.Length);
            for (int i = 0; i < takes.Length; i++)
                wanted[i] -= firstHalf[i] = Draws.Binomial(ref stream, wanted[i], 0.5);
            Place(ref stream, firstHalf, granted, people, width);
        }
        ArrayPool<double>.Shared.Return(wanted);
    }

    private bool TryGrant(double[] wanted, double* granted, double* people, int width)
    {
        for (int i = 0; i < takes.Length; i++)
            foreach (Term term in takes[i])
                if (people[term.State * width] < term.Count)
                    wanted[i] = 0;
        bool fits = true;
        for (int i = 0; i < takes.Length; i++)
            foreach (Term term in takes[i])
                fits &= (people[term.State * width] -= term.Count * wanted[i]) >= 0;
        for (int i = 0; i < takes.Length; i++)
        {
            if (fits)
                granted[i * width] += wanted[i];
            else
                foreach (Term term in takes[i])
                    people[term.State * width] += term.Count * wanted[i];
        }
        return fits;
    }
}
