using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Numerics;

namespace Kermack.Engines.Network;

/// <summary>
/// Follows one run at a time from candidate to candidate. On a complete network nobody need be told apart, so there is no crowd.
/// </summary>
internal sealed unsafe class NetworkSimulator : Simulator<OneLane>
{
    // Contacts that come to nothing are cheap until they are far more than the events, as when everyone near the cases is immune.
    private const int IdleContactsForEachEvent = 16,
        LeastPatience = 200;

    private readonly NetworkPlan plan;
    private readonly ChannelRates paces;
    private readonly SplitMix64 random = new();
    private readonly Routine? afterEvent;
    private readonly double* counts;
    private readonly int[] contacts;
    private NodeStates? crowd;
    private Exposure?[] exposures = [];
    private int[] curves = [];
    private double[] switchesCounted = [];
    private double windowEnd,
        patience;
    private long idleContacts;

    public NetworkSimulator(NetworkPlan plan, ProgressCallback supervisor)
        : base(plan, supervisor)
    {
        (this.plan, afterEvent) = (plan, plan.AfterEvent.IsEmpty ? null : plan.AfterEvent);
        counts = Scalar + plan.Layout.States;
        paces = new ChannelRates(plan, Scalar);
        contacts = [.. Enumerable.Range(0, plan.Channels.Length).Where(channel => plan.Channels[channel].Kind == ChannelKind.Contact)];
    }

    public double* Frame => Scalar;

    protected override bool Refills => true;

    protected override int EventsInTick => 1;

    /// <summary>Carries out a move of the timeline on people drawn at random.</summary>
    public void Apply(Move move, double amount)
    {
        if (crowd is null || move.Routes[0].Source is null)
        {
            Moves.Apply(plan, Scalar, move, amount);
            return;
        }

        // All leave before any arrives, since they may arrive where they left.
        (Route Route, int State, int Before)[] pools =
        [
            .. move.Routes.SelectMany(route => route.Source!.States.Select(state => (route, state, (int)counts[state]))),
        ];
        Moves.Apply(plan, Scalar, move with { Routes = [.. move.Routes.Select(route => route with { Target = null })] }, amount);
        var movers = new List<(int? Person, int? Arrival)>();
        foreach ((Route route, int state, int before) in pools)
            for (int left = before; left > counts[state]; left--)
                movers.Add(
                    (
                        plan.Residents.IsPlaced(state) ? crowd.Draw(state, random.Below(left)) : null,
                        route.Target is null ? null : route.Arrival(state)
                    )
                );
        foreach ((int? person, int? arrival) in movers)
        {
            if (person is not null)
                crowd.Enter(person.Value, plan.Residents.Arrival(arrival));
            if (arrival is not null)
                counts[arrival.Value]++;
        }
        switchesCounted = [];
    }

    protected override void Begin(RunState course)
    {
        plan.Residents.RequireNobodyAbsent(new ReadOnlySpan<double>(counts, plan.Model.PeopleStates));
        double[] residents = Residents();
        ContactGraph graph = plan.Source.For(residents.Sum());
        Scalar[plan.Degree] = graph.MeanStrength;
        if (!graph.IsComplete && crowd?.Bands.Graph != graph)
        {
            crowd = new NodeStates(plan.BandsOf(graph), plan, random);
            exposures = [.. plan.Channels.Select(channel => channel.Curve is null ? null : new Exposure(plan, channel, crowd, Scalar))];
            curves = [.. Enumerable.Range(0, exposures.Length).Where(channel => exposures[channel] is not null)];
        }
        random.Seed(ref course.Random);
        crowd?.Place(residents);
        (switchesCounted, idleContacts, patience) = ([], 0, LeastPatience);
        Arrive(course);
    }

    protected override void Park() { }

    protected override void Advance()
    {
        while (Active != 0)
        {
            RunState course = Pull(0);
            Proceed(course);
            Arrive(course);
            Push(0);
            Tick();
        }
    }

    // Fires events until the window ends or the timeline is called for.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Proceed(RunState course)
    {
        double* f = Scalar;
        (ChannelRates paces, NodeStates? crowd, SplitMix64 random, Routine? ratesNow) = (
            this.paces,
            this.crowd,
            this.random,
            plan.RatesNow
        );
        (Channel[] channels, ChannelSumTree tree) = (plan.Channels, paces.Tree);
        double time = f[FrameLayout.Time],
            horizon = time;
        while (true)
        {
            Tick();
            time += random.Exponential() / Math.Abs(tree.Total);
            if (!(time < horizon) && (horizon = Pass(course, time)) < 0)
                return;
            f[FrameLayout.Time] = time;
            int channel = tree.Pick(random.Uniform()),
                state = channels[channel].State,
                person = -1;
            if (channels[channel].Kind == ChannelKind.Contact)
            {
                if ((person = crowd!.Contact(state, random.Uniform() * paces.Sizes[channel])) < 0)
                    continue;
                state = crowd.States[person];
            }
            ratesNow?.Run((OneLane*)f);
            int transition = paces.Choose(channel, state, random.Uniform());
            if (transition < 0)
            {
                if (person >= 0 && ++idleContacts > patience)
                    LullIdleCases();
            }
            else if (!Fire(plan.Outcomes[transition], channel, state, person))
            {
                course.NoteProgress();
                return;
            }
        }
    }

    // Moves a person from a state, drawing one if no contact has chosen them. False if the run then needs attention.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Fire(Effect effect, int channel, int state, int person)
    {
        double* f = Scalar;
        idleContacts = Math.Max(0, idleContacts - IdleContactsForEachEvent);
        if (crowd is not null && plan.Residents.IsPlaced(state))
        {
            if (exposures[channel] is { } exposure)
                person = exposure.People.Pick(random.Uniform());
            if (person >= 0)
                crowd.Leave(person, state);
            else
                person = crowd.Draw(state, random.Below(double.ConvertToIntegerNative<int>(counts[state])));
            if (crowd.Enter(person, effect.Destination))
                Reload();
            if (curves.Length > 0)
                FollowCurves(person, state);
        }
        foreach ((int slot, double count) in effect.Changes)
            f[slot] += count;
        foreach (int changed in effect.Channels)
            paces.Resize(changed, Size(plan.Channels[changed]));
        afterEvent?.Run((OneLane*)f);
        return f[plan.Wakes] == 0 && paces.Follow();
    }

    // Writes the rows up to the next candidate. Returns how far candidates may go unattended, or -1 if the run must stop before this one.
    // The candidate is then dropped: waiting times have no memory, so drawing afresh is exact.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double Pass(RunState course, double next)
    {
        double* f = Scalar;
        double reached = Math.Min(next, windowEnd);
        reached = plan.Interval?.Cross(f, reached) ?? reached;
        bool stops = reached < next || next == windowEnd;
        for (double lastRow = stops ? Math.BitDecrement(reached - Rounding.Slack(reached)) : next; f[plan.RowTime] <= lastRow;)
        {
            f[FrameLayout.Time] = f[plan.RowTime];
            course.WriteRow();
        }
        Photograph(course);
        f[FrameLayout.Time] = reached;
        return stops ? -1
            : plan.Interval is null ? Math.Min(f[plan.RowTime], windowEnd)
            : next;
    }

    private void Arrive(RunState course)
    {
        course.Settle();
        course.Record();
        Photograph(course);
        if (course.IsOver)
            return;
        Scalar[plan.Wakes] = 0;
        if (curves.Length > 0)
            RecountCurves();
        for (int channel = 0; channel < plan.Channels.Length; channel++)
            paces.Sizes[channel] = plan.Channels[channel].Curve is null ? Size(plan.Channels[channel]) : exposures[channel]!.People.Total;
        windowEnd = paces.Open();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Size(Channel channel) => channel.Kind == ChannelKind.Own ? counts[channel.State] : crowd!.Load(channel.State);

    // Looking at every case's links is put off until the idle contacts have cost as much.
    private void LullIdleCases()
    {
        if ((patience = contacts.Length + contacts.Sum(channel => crowd!.LinksAwake(plan.Channels[channel].State))) > idleContacts)
            return;
        foreach (int channel in contacts)
            crowd!.Lull(plan.Channels[channel].State, [.. plan.Channels[channel].Outlets.Select(outlet => outlet.From)]);
        (idleContacts, patience) = (0, LeastPatience);
        Reload();
    }

    private void Reload()
    {
        foreach (int channel in contacts)
            paces.Resize(channel, Size(plan.Channels[channel]));
    }

    private void FollowCurves(int person, int left)
    {
        foreach (int channel in curves)
        {
            exposures[channel]!.Follow(person, left);
            paces.Resize(channel, exposures[channel]!.People.Total);
        }
    }

    // The values that curves hold still change only with the timeline's switches, or at its stops.
    private void RecountCurves()
    {
        double[] switches = [Scalar[plan.Stop], .. new Span<double>(Scalar + plan.Layout.Switches, plan.Model.SwitchCount)];
        if (switches.AsSpan().SequenceEqual(switchesCounted))
            return;
        switchesCounted = switches;
        foreach (int channel in curves)
            exposures[channel]!.Recount();
    }

    // How many people with a place on the network are in each state.
    private double[] Residents()
    {
        double[] residents = new double[plan.Model.PeopleStates];
        for (int state = 0; state < residents.Length; state++)
            residents[state] = plan.Residents.IsPlaced(state) ? counts[state] : 0;
        return residents;
    }

    // Keeps everyone's state for each row just written, if that is wanted.
    private void Photograph(RunState course)
    {
        while (plan.Job.Snapshots is { } snapshots && course.Run == 0 && snapshots.Count < Scalar[plan.Row])
            snapshots.Add(crowd is null ? null : [.. crowd.States]);
    }
}
