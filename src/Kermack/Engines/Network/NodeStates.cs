using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Kermack.Networks;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Network;

/// <summary>
/// The state of each person in one run, with lists of the members of those states that anyone must be drawn from.
/// A case who has nobody left to infect can be put to sleep, and then makes no contacts until that changes.
/// </summary>
internal sealed class NodeStates
{
    // A shorter list is in the cache anyway.
    private const int ShortestPrefetched = 256;

    private readonly SplitMix64 random;
    private readonly int[] starts,
        neighbours;
    private readonly byte[] bandOf;
    private readonly double[] ceilings;
    private readonly double[]? reach;

    // A state has no lists, one, or if it is infectious one for each band and then one of sleepers.
    private readonly (int First, int Count)[] listsOf;
    private readonly Members[] lists;

    // Where each person is in their list. Only needed if someone can leave a list without having been drawn from it.
    private int[]? positions;
    private readonly bool[] isExposed;
    private bool[] isAsleep = [];
    private int sleepers;

    public NodeStates(DegreeClasses bands, NetworkPlan plan, SplitMix64 random)
    {
        this.random = random;
        (Bands, starts, neighbours) = (bands, bands.Graph.Starts, bands.Graph.Neighbours);
        (bandOf, ceilings, reach) = (bands.Of, bands.Ceilings, bands.Reach);
        States = new ushort[bands.Graph.People];
        listsOf = new (int, int)[plan.Residents.Gone + 1];
        int count = 0;
        for (int state = 0; state < plan.Residents.Gone; state++)
        {
            listsOf[state] = (
                count,
                plan.Infectious.Contains(state) ? ceilings.Length + 1
                : plan.DrawnFrom.Contains(state) ? 1
                : 0
            );
            count += listsOf[state].Count;
        }
        isExposed = [.. Enumerable.Range(0, listsOf.Length).Select(plan.Exposed.Contains)];
        lists = new Members[count];
        Array.Fill(lists, new Members { People = [] });
        positions = plan.Exposed.Any(state => listsOf[state].Count > 0) ? new int[States.Length] : null;
    }

    public DegreeClasses Bands { get; }
    public ushort[] States { get; }

    /// <summary>Starts a run with so many people in each state, at random.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Place(ReadOnlySpan<double> counts)
    {
        Span<ushort> states = States;
        int commonest = 0;
        for (int state = 1; state < counts.Length; state++)
            if (counts[state] > counts[commonest])
                commonest = state;
        states.Fill((ushort)commonest);
        for (int state = 0; state < counts.Length; state++)
        {
            for (double left = state == commonest ? 0 : counts[state]; left > 0;)
            {
                ref ushort place = ref states[random.Below(states.Length)];
                if (place == commonest)
                    (place, left) = ((ushort)state, left - 1);
            }
        }
        foreach (ref Members list in lists.AsSpan())
            (list.Count, list.Counter) = (0, random.Bits());
        Array.Clear(isAsleep);
        sleepers = 0;
        for (int person = 0; person < States.Length; person++)
            Enlist(person, States[person]);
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
    [MethodImpl(AggressiveOptimization)]
    public int Contact(int state, double point)
    {
        int first = listsOf[state].First,
            band = 0;
        while ((point -= ceilings[band] * lists[first + band].Count) >= 0)
            if (++band == ceilings.Length)
                return -1;
        ref Members list = ref lists[first + band];
        int position = Position(list.Counter += SplitMix64.Step, list.Count, out double along);
        if (list.Count >= ShortestPrefetched)
            Prefetch(list, ceilings[band]);
        Member member = list.People[position < list.Count ? position : random.Below(list.Count)];
        along *= ceilings[band];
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
        {
            int list =
                count == 1 ? 0
                : sleepers > 0 && isAsleep[person] ? count - 1
                : bandOf[person];
            Remove(ref lists[first + list], positions![person]);
        }
    }

    /// <summary>Puts a person, who is in no list, into a state. True if that woke someone, which changes the loads.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Enter(int person, int state)
    {
        States[person] = (ushort)state;
        Enlist(person, state);
        return sleepers > 0 && isExposed[state] && WakeAround(person);
    }

    /// <summary>About how many links <see cref="Lull"/> would look at.</summary>
    public double LinksAwake(int state) =>
        Enumerable.Range(listsOf[state].First, ceilings.Length).Sum(list => lists[list].Count) * Bands.Graph.MeanDegree;

    /// <summary>Puts to sleep the members of an infectious state who have no neighbour in any of some states, given in order.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Lull(int state, ReadOnlySpan<int> targets)
    {
        if (isAsleep.Length == 0)
        {
            (isAsleep, positions) = (new bool[States.Length], new int[States.Length]);
            foreach (Members each in lists)
                for (int position = 0; position < each.Count; position++)
                    positions[each.People[position].Person] = position;
        }
        int bed = listsOf[state].First + ceilings.Length;
        foreach (ref Members list in lists.AsSpan(listsOf[state].First..bed))
        {
            for (int position = list.Count - 1; position >= 0; position--)
            {
                (int person, int entry, int left) = list.People[position];
                while (left > 0 && targets.BinarySearch((int)States[neighbours[entry]]) < 0)
                    (entry, left) = (entry + 1, left - 1);
                if (left > 0)
                    continue;
                Add(ref lists[bed], Remove(ref list, position));
                (isAsleep[person], sleepers) = (true, sleepers + 1);
            }
        }
    }

    // It ranges over the count rounded up by a sixteenth at most, so that it can be foreseen while the count changes.
    [MethodImpl(AggressiveInlining)]
    private static int Position(ulong counter, int count, out double along)
    {
        int range = ((count - 1) | ((1 << BitOperations.Log2((uint)count >> 4)) - 1)) + 1;
        int position = (int)Math.BigMul(SplitMix64.At(counter), (ulong)range, out ulong rest);
        along = SplitMix64.Unit(rest);
        return position;
    }

    [MethodImpl(AggressiveInlining)]
    private static unsafe void Fetch<T>(ref T place)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref place));
    }

    // A contact reads a member, then an entry of its row, then the neighbour. Each is fetched a few of the list's contacts ahead.
    [MethodImpl(AggressiveOptimization)]
    private void Prefetch(in Members list, double ceiling)
    {
        (Member[] people, ulong counter, int count) = (list.People, list.Counter, list.Count);
        Fetch(ref people[Math.Min(count - 1, Position(counter + unchecked(12 * SplitMix64.Step), count, out _))]);
        Member later = people[Math.Min(count - 1, Position(counter + unchecked(8 * SplitMix64.Step), count, out double along))];
        if (reach is not null)
        {
            Fetch(ref reach[Math.Min(reach.Length - 1, later.Row)]);
            return;
        }
        int last = neighbours.Length - 1;
        Fetch(ref neighbours[Math.Min(last, later.Row + double.ConvertToIntegerNative<int>(along * ceiling))]);
        Member next = people[Math.Min(count - 1, Position(counter + unchecked(3 * SplitMix64.Step), count, out along))];
        int person = neighbours[Math.Min(last, next.Row + double.ConvertToIntegerNative<int>(along * ceiling))];
        Fetch(ref States[person]);
        Fetch(ref starts[person]);
        Fetch(ref bandOf[person]);
    }

    [MethodImpl(AggressiveOptimization)]
    private bool WakeAround(int person)
    {
        int before = sleepers;
        foreach (int neighbour in neighbours.AsSpan(starts[person]..starts[person + 1]))
        {
            if (!isAsleep[neighbour])
                continue;
            Leave(neighbour, States[neighbour]);
            Enlist(neighbour, States[neighbour]);
        }
        return sleepers < before;
    }

    [MethodImpl(AggressiveInlining)]
    private void Enlist(int person, int state)
    {
        (int first, int count) = listsOf[state];
        if (count > 0)
            Add(ref lists[count == 1 ? first : first + bandOf[person]], person);
    }

    [MethodImpl(AggressiveInlining)]
    private void Add(ref Members list, int person)
    {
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
        if (sleepers > 0 && isAsleep[person])
            (isAsleep[person], sleepers) = (false, sleepers - 1);
        return person;
    }

    // The row is kept beside the person, which saves a trip to memory at each contact.
    private readonly record struct Member(int Person, int Row, int Degree);

    private struct Members
    {
        public Member[] People;
        public int Count;

        // Each list has random numbers of its own, so its next contacts are known whatever happens in between.
        public ulong Counter;
    }
}
