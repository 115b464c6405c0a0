using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Master;

/// <summary>
/// The probability of every state, moved through time by uniformisation: the chain is a Poisson number of steps of a
/// discrete one. States are found as probability reaches them, and a negligible probability is dropped and counted.
/// </summary>
internal sealed unsafe class StateDistribution
{
    public const int MostStates = 5_000_000;
    private const int Four = 4;
    private const double Negligible = 1e-17,
        MostStepsInStretch = 400;

    private readonly MasterPlan plan;
    private readonly double* frame;
    private readonly Transition[] transitions;
    private readonly int flows;
    private readonly int[] scratch,
        movedScratch;

    // By state: the expected steps taken from it in this stretch; its total rate, or NaN until it is needed; for each transition into it,
    // the rate and the state that it comes from; and the flows' counts on the way there.
    private double[] probability = [],
        current = [],
        next = [],
        stays = [],
        exits = [],
        rates = [];
    private int[] sources = [],
        moved = [];

    // The furthest that a transition goes up and down the numbering, which bounds where a step can reach.
    private int ahead,
        behind;

    public StateDistribution(MasterPlan plan, double* frame)
    {
        this.frame = frame;
        (this.plan, transitions, flows) = (plan, [.. plan.Model.Transitions], plan.Model.Flows.Count);
        (States, scratch, movedScratch) = (new StateTable(plan.Model.PeopleStates), new int[plan.Model.PeopleStates], new int[flows]);
        (MeanMoved, IsFixedByState) = (new double[flows], [.. Enumerable.Repeat(true, flows)]);
        for (int state = 0; state < scratch.Length; state++)
            scratch[state] = (int)frame[plan.Layout.States + state];
        int first = Locate(scratch, movedScratch);
        probability[first] = 1;
    }

    public StateTable States { get; }
    public ReadOnlySpan<double> Probability => probability.AsSpan(0, States.Count);

    /// <summary>The probability that was dropped, which bounds the error of any probability.</summary>
    public double Lost { get; private set; }

    /// <summary>The expected number who have moved along each flow.</summary>
    public double[] MeanMoved { get; }

    /// <summary>Whether each flow's count has been the same on every way to a state, so that its whole distribution is known.</summary>
    public bool[] IsFixedByState { get; }

    public int Moved(int state, params ReadOnlySpan<int> along)
    {
        int count = 0;
        foreach (int flow in along)
            count += moved[state * flows + flow];
        return count;
    }

    /// <summary>Says that the timeline may have changed the rates.</summary>
    public void ForgetRates()
    {
        Array.Fill(exits, double.NaN);
        Array.Clear(rates);
    }

    /// <summary>Moves on by a length of time, and reports how much of it is done now and then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(double length, Action<double> report)
    {
        for (double done = 0, headroom = 1.05; done < length;)
        {
            double pace = 0;
            for (int state = 0; state < States.Count; state++)
            {
                if (probability[state] < Negligible)
                    continue;
                if (double.IsNaN(exits[state]))
                    Expand(state);
                pace = Math.Max(pace, exits[state]);
            }
            if (pace == 0)
                return;

            // A stretch that reaches a state too fast for its pace is done again, faster.
            double stretch = Math.Min(length - done, MostStepsInStretch / (pace * headroom));
            if (TryStretch(stretch, pace * headroom, () => report(done)))
                (done, headroom) = (stretch == length - done ? length : done + stretch, Math.Max(1.05, headroom / 1.5));
            else
                headroom *= 2;
        }
    }

    /// <summary>Conditions on something that has a chance in each state, and gives its chance overall.</summary>
    public double Condition(Func<ReadOnlySpan<int>, double> chance)
    {
        double total = 0;
        for (int state = 0; state < States.Count; state++)
            if (probability[state] > 0)
                total += probability[state] *= chance(States[state]);

        // Most states are now ruled out. Numbering the rest afresh keeps the next steps from sweeping over those.
        (int[] Counts, double Mass)[] kept =
        [
            .. Enumerable
                .Range(0, States.Count)
                .Where(state => probability[state] > Negligible * total)
                .Select(state => (States[state].ToArray(), probability[state] / total)),
        ];
        Array.Clear(probability);
        ForgetRates();
        Array.Clear(sources);
        States.Clear();
        (ahead, behind) = (0, 0);
        foreach ((int[] counts, double mass) in kept)
            probability[Locate(counts, movedScratch)] = mass;
        return total;
    }

    /// <summary>Moves people at once in every state.</summary>
    public void Apply(Move move, double amount)
    {
        // A group that the others move into goes first, so that nobody moves twice.
        IEnumerable<Route> routes = move.Routes.OrderBy(route => route.Source != route.Target);
        foreach ((Route route, int from) in routes.SelectMany(route => (route.Source?.States ?? [-1]).Select(from => (route, from))))
        {
            double[] before = [.. Probability];
            Array.Clear(probability);
            for (int state = 0; state < before.Length; state++)
            {
                if (before[state] == 0)
                    continue;
                int present = from < 0 ? int.MaxValue / 2 : States[state][from];
                if (!move.IsShare || amount is 0 or 1)
                {
                    Send(state, from, route, (int)(move.IsShare ? amount * present : Math.Min(amount, present)), before[state]);
                    continue;
                }
                for (int count = 0; count <= present; count++)
                    Send(state, from, route, count, before[state] * MathNet.Numerics.Distributions.Binomial.PMF(amount, present, count));
            }
        }
    }

    private void Send(int state, int from, Route route, int count, double mass)
    {
        if (mass < Negligible)
        {
            Lost += mass;
            return;
        }
        States[state].CopyTo(scratch);
        moved.AsSpan(state * flows, flows).CopyTo(movedScratch);
        if (from >= 0)
            scratch[from] -= count;
        if (route.Target is not null)
            scratch[route.Arrival(from)] += count;
        int reached = Locate(scratch, movedScratch);
        probability[reached] += mass;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryStretch(double length, double pace, Action report)
    {
        double mean = pace * length,
            weight = Math.Exp(-mean),
            beyond = -LaneMath<OneLane>.ExpM1OfModerate(new(-mean)).Value,
            dropped = 0,
            lost = 0;
        double[] before = [.. Probability];
        Array.Clear(stays);
        before.CopyTo(current, 0);
        Array.Clear(probability);
        (int Low, int High) span = (0, States.Count);
        for (int step = 0; ; step++)
        {
            report();

            // A step is taken if the Poisson number of steps goes beyond it.
            if (!Step(weight, beyond, 1 / pace, ref span, ref dropped))
            {
                Array.Clear(current);
                Array.Clear(next);
                Array.Clear(probability);
                before.CopyTo(probability, 0);
                return false;
            }
            lost += weight * dropped;
            weight *= mean / (step + 1);
            beyond = Math.Max(0, beyond - weight);
            if (step + 2 > mean && weight / (1 - mean / (step + 2)) is var tail and < 1e-14)
            {
                Lost += lost + tail;
                break;
            }
        }
        Array.Clear(current);
        for (int j = 0; j < transitions.Length; j++)
        {
            double moves = 0;
            for (int state = 0; state < States.Count; state++)
                moves += stays[sources[state * transitions.Length + j]] * rates[state * transitions.Length + j];
            if (transitions[j].Counted)
                MeanMoved[transitions[j].Flow] += moves / pace;
        }
        return true;
    }

    // Adds the current vector's weighted share to the result and takes it one step on. False if a state is too fast.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(double weight, double taken, double tick, ref (int Low, int High) span, ref double dropped)
    {
        int low = int.MaxValue,
            high = 0;
        Vector256<double> lost = default;
        for (int state = span.Low & -Four, end = span.High; state < end; state += Four)
        {
            Vector256<double> all = FourAt(current, state),
                counts = Vector256.GreaterThanOrEqual(all, Vector256.Create(Negligible)),
                mass = FourAt(current, state) = all & counts;
            lost += all - mass;
            if (mass == Vector256<double>.Zero)
                continue;
            Vector256<double> leaves = FourAt(exits, state) * tick & counts;
            if (!Vector256.LessThanOrEqualAll(leaves, Vector256<double>.One))
            {
                ExpandOccupied(state);
                leaves = FourAt(exits, state) * tick & counts;
                if (Vector256.GreaterThanAny(leaves, Vector256<double>.One))
                    return false;
            }
            FourAt(probability, state) += mass * weight;
            FourAt(stays, state) += mass * taken;
            FourAt(next, state) = mass - mass * leaves;
            (low, high) = (Math.Min(low, state), state + Four - 1);
        }
        (int Low, int High) reached = (Math.Max(0, low - behind), Math.Min(States.Count, high + ahead + 1));
        AddArrivals(reached.Low, reached.High, tick);
        Array.Clear(current, span.Low, span.High - span.Low);
        (current, next, span, dropped) = (next, current, reached, dropped + (lost[0] + lost[1] + lost[2] + lost[3]));
        return true;
    }

    // The arrays' lengths are multiples of four.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector256<double> FourAt(double[] values, int state) => ref Unsafe.As<double, Vector256<double>>(ref values[state]);

    private void ExpandOccupied(int first)
    {
        for (int state = first; state < first + Four; state++)
            if (current[state] > 0 && double.IsNaN(exits[state]))
                Expand(state);
    }

    // Each state gathers from where it can be reached. Scattering instead makes every store wait for its neighbours'.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddArrivals(int low, int high, double tick)
    {
        nint width = transitions.Length;
        fixed (
            double* from = current,
                to = next,
                rate = rates
        )
        fixed (int* source = sources)
        {
            // Two transitions at a time, which leaves no inner loop to predict.
            for (nint j = 0; j < width; j += 2)
            {
                (nint other, double otherTick) = j + 1 < width ? (1, tick) : (0, 0);
                for (nint state = low, at = low * width + j; state < high; state++, at += width)
                    to[state] += from[source[at]] * rate[at] * tick + from[source[at + other]] * rate[at + other] * otherTick;
            }
        }
    }

    private void Expand(int state)
    {
        ReadOnlySpan<double> found = plan.RatesAt(frame, States[state]);
        double total = 0;
        for (int j = 0; j < transitions.Length; j++)
        {
            if (found[j] == 0)
                continue;
            States[state].CopyTo(scratch);
            moved.AsSpan(state * flows, flows).CopyTo(movedScratch);
            foreach (Term change in transitions[j].Changes)
                scratch[change.State] += change.Count;
            if (transitions[j].Counted)
                movedScratch[transitions[j].Flow]++;
            int reached = Locate(scratch, movedScratch);
            (ahead, behind) = (Math.Max(ahead, reached - state), Math.Max(behind, state - reached));
            (rates[reached * transitions.Length + j], sources[reached * transitions.Length + j]) = (found[j], state);
            total += found[j];
        }
        exits[state] = total;
    }

    private int Locate(ReadOnlySpan<int> counts, ReadOnlySpan<int> flowCounts)
    {
        int known = States.Count,
            state = States.IndexOf(counts);
        if (state < known)
        {
            for (int flow = 0; flow < flows; flow++)
                IsFixedByState[flow] &= Moved(state, flow) == flowCounts[flow];
            return state;
        }
        if (state == exits.Length)
            Grow(Math.Max(1024, 2 * state));
        flowCounts.CopyTo(moved.AsSpan(state * flows));
        exits[state] = double.NaN;
        return state;
    }

    private void Grow(int size)
    {
        int limit = (int)Math.Min(MostStates, 400_000_000L / Math.Max(1, transitions.Length + scratch.Length)) & -Four;
        if (States.Count > limit)
            throw MasterPlan.TooManyStates("more as it runs", limit);
        size = Math.Min(size, limit);
        Array.Resize(ref probability, size);
        Array.Resize(ref current, size);
        Array.Resize(ref next, size);
        Array.Resize(ref stays, size);
        Array.Resize(ref exits, size);
        Array.Resize(ref rates, size * transitions.Length);
        Array.Resize(ref sources, size * transitions.Length);
        Array.Resize(ref moved, size * flows);
    }
}
