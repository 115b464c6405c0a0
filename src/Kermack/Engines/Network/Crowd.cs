using System.Runtime.CompilerServices;
using Kermack.Networks;
using Kermack.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Network;

/// <summary>The state of each person in one run, with lists of the members of those states that anyone must be drawn from.</summary>
internal sealed class Crowd
{
    private readonly int[] starts,
        neighbours;
    private readonly byte[] bandOf;
    private readonly double[] ceilings;
    private readonly double[]? reach;

    // A state has no lists, one, or one for each band if it is infectious.
    private readonly (int First, int Count)[] listsOf;
    private readonly Members[] lists;

    // Where each person is in their list. Only needed if someone can leave a list without having been drawn from it.
    private readonly int[]? positions;

    public Crowd(Bands bands, NetworkPlan plan)
    {
        (Bands, starts, neighbours) = (bands, bands.Graph.Starts, bands.Graph.Neighbours);
        (bandOf, ceilings, reach) = (bands.Of, bands.Ceilings, bands.Reach);
        States = new ushort[bands.Graph.People];
        listsOf = new (int, int)[plan.Residents.Gone + 1];
        int count = 0;
        for (int state = 0; state < plan.Residents.Gone; state++)
        {
            listsOf[state] = (count, plan.Infectious.Contains(state) ? ceilings.Length : plan.DrawnFrom.Contains(state) ? 1 : 0);
            count += listsOf[state].Count;
        }
        lists = new Members[count];
        Array.Fill(lists, new Members { People = [] });
        positions = plan.Exposed.Any(state => listsOf[state].Count > 0) ? new int[States.Length] : null;
    }

    public Bands Bands { get; }
    public ushort[] States { get; }

    /// <summary>Puts so many people in each state, at random.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Scatter(Span<ushort> states, ReadOnlySpan<double> counts, ref Streams<OneLane> random)
    {
        int commonest = 0;
        for (int state = 1; state < counts.Length; state++)
            if (counts[state] > counts[commonest])
                commonest = state;
        states.Fill((ushort)commonest);
        for (int state = 0; state < counts.Length; state++)
        {
            for (double left = state == commonest ? 0 : counts[state]; left > 0; )
            {
                ref ushort place = ref states[random.Below(states.Length)];
                if (place == commonest)
                    (place, left) = ((ushort)state, left - 1);
            }
        }
    }

    /// <summary>Starts a run.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Place(ReadOnlySpan<double> counts, ref Streams<OneLane> random)
    {
        Scatter(States, counts, ref random);
        foreach (ref Members list in lists.AsSpan())
            list.Count = 0;
        for (int person = 0; person < States.Length; person++)
            Enter(person, States[person]);
    }

    /// <summary>The sum of the ceilings of an infectious state's members, which bounds that of their strengths.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Load(int state)
    {
        double load = 0;
        for (int band = 0, first = listsOf[state].First; band < ceilings.Length; band++)
            load += ceilings[band] * lists[first + band].Count;
        return load;
    }

    /// <summary>The neighbour at a point of the <see cref="Load"/>, or -1 if that lies above a member's strength.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Contact(int state, double point, ref Streams<OneLane> random)
    {
        int first = listsOf[state].First,
            band = 0;
        while ((point -= ceilings[band] * lists[first + band].Count) >= 0)
            if (++band == ceilings.Length)
                return -1;
        ref Members list = ref lists[first + band];
        Member member = list.People[random.Below(list.Count)];
        double along = random.Uniform().Value * ceilings[band];
        if (reach is null)
            return along < member.Degree ? neighbours[member.Row + double.ConvertToIntegerNative<int>(along)] : -1;
        int found = reach.AsSpan(member.Row, member.Degree).BinarySearch(along),
            entry = found < 0 ? ~found : found;
        return entry < member.Degree ? neighbours[member.Row + entry] : -1;
    }

    /// <summary>Takes the member of a given rank out of a state's lists.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(int state, int rank)
    {
        int list = listsOf[state].First;
        while (rank >= lists[list].Count)
            rank -= lists[list++].Count;
        return Remove(ref lists[list], rank);
    }

    /// <summary>Takes a person out of their state's lists.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Leave(int person, int state)
    {
        (int first, int count) = listsOf[state];
        if (count > 0)
            Remove(ref lists[count == 1 ? first : first + bandOf[person]], positions![person]);
    }

    /// <summary>Puts a person, who is in no list, into a state.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Enter(int person, int state)
    {
        States[person] = (ushort)state;
        (int first, int count) = listsOf[state];
        if (count == 0)
            return;
        ref Members list = ref lists[count == 1 ? first : first + bandOf[person]];
        if (list.Count == list.People.Length)
            Array.Resize(ref list.People, Math.Max(16, 2 * list.Count));
        positions?[person] = list.Count;
        list.People[list.Count++] = new Member(person, starts[person], starts[person + 1] - starts[person]);
    }

    [MethodImpl(AggressiveInlining)]
    private int Remove(ref Members list, int position)
    {
        int person = list.People[position].Person;
        Member last = list.People[position] = list.People[--list.Count];
        positions?[last.Person] = position;
        return person;
    }

    // The row is kept beside the person, which saves a trip to memory at each contact.
    private readonly record struct Member(int Person, int Row, int Degree);

    private struct Members
    {
        public Member[] People;
        public int Count;
    }
}
