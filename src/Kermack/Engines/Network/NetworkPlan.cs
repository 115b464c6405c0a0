using System.Collections.Concurrent;
using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Networks;

namespace Kermack.Engines.Network;

/// <summary>
/// Gillespie's direct method for people on a network. Infection is seen from the case's side: cases make contacts at a pace that
/// needs only their own weighted degrees, and a contact with someone who cannot catch anything is a candidate that comes to nothing.
/// That is thinning, as is the treatment of rates that vary in time, so it is exact, and an event costs the same in any network.
/// </summary>
internal sealed class NetworkPlan : Plan
{
    private readonly ConcurrentDictionary<nint, NetworkSimulator> simulators = [];
    private readonly Dictionary<Expr, (int Factor, int Bound, bool Moves)> slotsOfFactor = [];
    private readonly List<(int Slot, Expr Value)> factors = [],
        bounds = [];
    private readonly MemoizedVisitor<IntervalBounds> range;
    private readonly Lock gate = new();
    private DegreeClasses? bands;

    public NetworkPlan(Job job)
        : base(job)
    {
        NetworkStates.RequirePerPerson(Model);
        (Degree, Neighbours, CurveValue, Wakes) = (
            Layout.Allocate(),
            Layout.Allocate(Model.PeopleStates),
            Layout.Allocate(),
            Layout.Allocate()
        );
        (WindowStart, WindowEnd) = (Layout.Allocate(), Layout.Allocate());
        range = IntervalBounds.Over(Expr.Slot(WindowStart), Expr.Slot(WindowEnd));
        Contacts = new ContactRates(Model, Neighbours, Degree);
        Residents = NetworkStates.For(Model, Contacts.Rates, Neighbours);
        Residents.RequireNobodyAbsent(Model.StartingState());
        Channels = [.. FindChannels()];
        Infectious = [.. Channels.Where(channel => channel.Kind == ChannelKind.Contact).Select(channel => channel.State)];
        Exposed =
        [
            .. Channels.Where(channel => channel.Kind != ChannelKind.Own).SelectMany(channel => channel.Outlets).Select(each => each.From),
        ];
        DrawnFrom =
        [
            .. Channels
                .Where(channel => channel.Kind == ChannelKind.Own)
                .Select(channel => channel.State)
                .Concat(Model.Timeline.OfType<Move>().SelectMany(move => move.Routes).SelectMany(route => route.Source?.States ?? []))
                .Where(Residents.IsPlaced),
        ];
        ILookup<int, (int, double)> changes = Effects()
            .SelectMany(slot => slot.Select(effect => (effect.Transition, Change: (slot.Key, (double)effect.Count))))
            .ToLookup(each => each.Transition, each => each.Change);
        ILookup<int, int> sized = Channels
            .Index()
            .Where(each => each.Item.Kind != ChannelKind.Curve)
            .ToLookup(each => each.Item.State, each => each.Index);
        Outcomes =
        [
            .. Model.Transitions.Select(
                (transition, index) =>
                    new Effect(
                        Residents.Destinations[index],
                        [.. changes[index]],
                        [.. transition.Changes.SelectMany(change => sized[change.State])]
                    )
            ),
        ];

        Rates = Layout.Compile(factors.Concat(bounds));
        RatesNow = bounds.Count == 0 ? null : Layout.Compile(factors.Where(factor => factor.Value.DependsOn(Depends.Time)));
        HashSet<int> moving = [.. slotsOfFactor.Values.Where(slots => slots.Moves).Select(slots => slots.Bound)];
        AfterEvent = Layout.Compile(
            [
                .. factors.Concat(bounds).Where(each => moving.Contains(each.Slot)),
                .. RisingPeaks().SelectMany(peak => RaisePeak(peak, Tracked[peak], Expr.Time, Expr.One)),
                .. Timeline.Wake.Is(0) ? [] : ((int, Expr)[])[(Wakes, Timeline.Wake)],
            ]
        );
        Interval = BetweenEvents.For(this, Tracked);
        Scan = TimeScan.For(Layout, Lowering, []);
    }

    public ContactRates Contacts { get; }
    public NetworkStates Residents { get; }
    public Channel[] Channels { get; }

    /// <summary>What each transition does.</summary>
    public Effect[] Outcomes { get; }

    /// <summary>The states whose people act on their neighbours, those acted on, and those from which anyone may be drawn evenly.</summary>
    public HashSet<int> Infectious { get; }
    public HashSet<int> Exposed { get; }
    public HashSet<int> DrawnFrom { get; }

    /// <summary>The slots of the mean weighted degree, of one person's neighbours in each state, and of a curve of those.</summary>
    public int Degree { get; }
    public int Neighbours { get; }
    public int CurveValue { get; }

    /// <summary>The slot of whether a condition calls for the timeline.</summary>
    public int Wakes { get; }
    public int WindowStart { get; }
    public int WindowEnd { get; }

    /// <summary>Computes every factor and bound.</summary>
    public Routine Rates { get; }

    /// <summary>Computes the factors that vary in time, if any do.</summary>
    public Routine? RatesNow { get; }

    /// <summary>Computes the bounds that read counts, raises the peaks, and tests the conditions.</summary>
    public Routine AfterEvent { get; }

    /// <summary>Follows the conditions and peaks that vary between events, if any do.</summary>
    public BetweenEvents? Interval { get; }

    public NetworkSource Source => Job.Network!;

    public override unsafe Simulator Simulator<V>(ProgressCallback supervisor)
    {
        var simulator = new NetworkSimulator(this, supervisor);
        return simulators[(nint)simulator.Frame] = simulator;
    }

    public override unsafe void ApplyMove(double* frame, Move move, double amount) => simulators[(nint)frame].Apply(move, amount);

    public DegreeClasses BandsOf(ContactGraph graph)
    {
        lock (gate)
            return bands?.Graph == graph ? bands : bands = new DegreeClasses(graph);
    }

    public ComputationException BadRate(Outlet outlet, double value, double time)
    {
        Flow flow = Model.Flows[Model.Transitions[outlet.Transition].Flow];
        return new ComputationException(
            ErrorCode.BadRate,
            flow.Place,
            $"At {Model.Clock.Describe(time)}, the rate of the flow '{flow.Name}', or a term of it, is {Wording.Number(value)}.",
            value < 0
                ? "On a network no term of a rate can be negative. Bound it with max(0, ...)."
                : "Look for a division by zero, or a root or logarithm of a negative number."
        );
    }

    private IEnumerable<int> NeighboursIn(params IEnumerable<Expr> formulas) =>
        Graph.Nodes(formulas).Where(node => node.Op == Op.Slot).Select(node => node.Index - Neighbours);

    private IEnumerable<Channel> FindChannels()
    {
        var splitter = new RateParts();
        var partsOf = new Dictionary<(Expr, int), List<RatePart>>();
        var found = new List<(ChannelKind Kind, int State, Expr? Curve, Outlet Outlet, bool Moves)>();
        HashSet<int> read = [.. NeighboursIn(Contacts.Rates)];
        var everyoneBut = new Dictionary<int, MemoizedVisitor<Expr>>();
        foreach ((int index, Transition transition) in Model.Transitions.Index())
        {
            // Where everyone meets everyone, a person's neighbours are the whole counts without that person.
            int from = transition.Takes[0].State,
                self = Source.IsComplete && read.Contains(from) ? from : -1;
            Expr rate = Contacts.Rates[index];
            if (!partsOf.TryGetValue((rate, self), out List<RatePart>? parts))
            {
                everyoneBut.TryAdd(
                    self,
                    Graph.Rewriter(node =>
                        node.Op == Op.Slot ? Expr.State(node.Index - Neighbours) - (node.Index - Neighbours == self ? 1 : 0) : node
                    )
                );
                partsOf[(rate, self)] = parts = splitter.Of(
                    Lowering.Read(Source.IsComplete ? everyoneBut[self][rate] : rate),
                    Model.Flows[transition.Flow]
                );
            }
            foreach (RatePart part in parts)
            {
                (int factor, int bound, bool moves) = SlotsOf(part.Factor);
                var outlet = new Outlet(from, index, factor, bound);
                found.Add(
                    part.IsOwn ? (ChannelKind.Own, from, null, outlet, moves)
                    : part.IsCurve ? (ChannelKind.Curve, from, part.Measure, outlet, moves)
                    : (ChannelKind.Contact, part.Measure.Index - Neighbours, null, outlet, moves)
                );
            }
        }
        return found
            .GroupBy(each => (each.Kind, each.State, each.Curve))
            .Select(same => new Channel(
                same.Key.Kind,
                same.Key.State,
                [.. same.Select(each => each.Outlet).OrderBy(outlet => outlet.From)],
                same.Any(each => each.Moves)
            )
            {
                Curve = same.Key.Curve is { } curve ? Layout.Compile((CurveValue, Lowering.CleanRate(curve))) : null,
                Reads = same.Key.Curve is null ? [] : [.. NeighboursIn(same.Key.Curve)],
            });
    }

    private (int Factor, int Bound, bool Moves) SlotsOf(Expr factor)
    {
        if (slotsOfFactor.TryGetValue(factor, out (int, int, bool) known))
            return known;
        Expr clean = Lowering.CleanRate(factor);
        int slot = Layout.Assign(factors, clean),
            bound = clean.DependsOn(Depends.Time) ? Layout.Assign(bounds, Expr.NonNegative(range[clean].High)) : slot;
        return slotsOfFactor[factor] = (slot, bound, clean.DependsOn(Depends.State));
    }
}
