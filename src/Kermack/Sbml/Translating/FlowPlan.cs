using Kermack.Diagnostics;
using Kermack.Models;
using Side = System.Collections.Generic.List<(Kermack.Sbml.SbmlSymbol Species, int Count)>;

namespace Kermack.Sbml;

/// <summary>A reaction, or one direction of it, as a flow.</summary>
internal sealed record PlannedFlow(Reaction Reaction, bool IsBack, Side Sources, Side Targets, bool PerPerson, Expr Rate);

/// <summary>
/// Decides which species are compartments, and turns their reactions into flows. A flow moves whole people, one way, and stops
/// when its source is empty. Where a reaction may do otherwise, its species and all that react with them are variables.
/// </summary>
internal sealed class FlowPlan
{
    private const int MostAtATime = 1000;

    private readonly SbmlModel model;
    private readonly Values values;
    private readonly bool wasFlows;
    private readonly HashSet<SbmlSymbol> variables = [];
    private readonly ILookup<SbmlSymbol, Reaction> reactionsOf;
    private readonly ILookup<SbmlSymbol, Expr> settingsOf;
    private readonly Dictionary<SbmlSymbol, ValueBounds> settable = [];
    private MemoizedVisitor<ValueBounds> bounds;

    /// <param name="model">The model.</param>
    /// <param name="values">What is known of it.</param>
    /// <param name="asVariables">Whether no species is to be a compartment.</param>
    /// <param name="wasFlows">Whether the reactions were exported from flows, whose rates are never negative.</param>
    public FlowPlan(SbmlModel model, Values values, bool asVariables, bool wasFlows)
    {
        (this.model, this.values, this.wasFlows) = (model, values, wasFlows);
        reactionsOf = model
            .Reactions.SelectMany(reaction => reaction.Changes.Select(change => (change.Species, Reaction: reaction)))
            .ToLookup(each => each.Species, each => each.Reaction);
        settingsOf = model.Events.SelectMany(each => each.Assignments).ToLookup(each => each.Target, each => each.Value);
        BoundSettables();
        bounds = ValueBounds.Over(Bounds);

        foreach (SbmlSymbol species in model.Symbols.Where(symbol => symbol.Reacts))
        {
            if (asVariables)
                variables.Add(species);
            else if (values.AtStart(species.Leaf) < 0)
                Demote([species], species, "starts below zero");
            else if (settingsOf[species].Any(value => values.AtStart(value) < 0))
                Demote([species], species, "can be set below zero by an event");
        }

        // A species that becomes a variable may be negative, which can undo what was proved of other reactions.
        for (int before = -1; before < variables.Count;)
        {
            (before, bounds) = (variables.Count, ValueBounds.Over(Bounds));
            Flows.Clear();
            foreach (Reaction reaction in model.Reactions.Where(each => each.Changes is [var first, ..] && IsCompartment(first.Species)))
                if (Plan(reaction) is { } obstacle)
                    Demote(reaction.Changes.Select(change => change.Species), reaction.Rate, obstacle);
        }
    }

    public List<PlannedFlow> Flows { get; } = [];

    public bool IsCompartment(SbmlSymbol symbol) => symbol.Reacts && !variables.Contains(symbol);

    /// <summary>The compartments that only count: nothing leaves or reads them, and they gain only beside another.</summary>
    public HashSet<SbmlSymbol> Tallies()
    {
        HashSet<SbmlSymbol> tallies = [.. Flows.SelectMany(flow => flow.Targets).Select(party => party.Species)];
        tallies.ExceptWith(Flows.SelectMany(flow => flow.Sources).Select(party => party.Species));
        tallies.ExceptWith(model.Read(Flows.Select(flow => flow.Rate)));
        foreach (PlannedFlow flow in Flows.Where(flow => flow.Sources.Count > 0).OrderBy(flow => flow.Targets.Count))
            if (flow.Targets.Count > 0 && flow.Targets.TrueForAll(party => tallies.Contains(party.Species)))
                tallies.Remove(flow.Targets[0].Species);
        if (model.Symbols.Where(IsCompartment).All(tallies.Contains))
            tallies.Clear();
        return tallies;
    }

    // What only events change stays within the values that they give it. Their signs follow by induction, as for x = x / 2.
    private void BoundSettables()
    {
        SbmlSymbol[] targets =
        [
            .. settingsOf.Select(each => each.Key).Where(each => each is { Slope: null, Kind: not SymbolKind.Species }),
        ];
        HashSet<SbmlSymbol> notNegative = [.. targets];
        do
        {
            MemoizedVisitor<ValueBounds> assumed = ValueBounds.Over(leaf =>
                notNegative.Contains(model[leaf]) ? ValueBounds.NotNegative : ValueBounds.Anything
            );
            foreach (SbmlSymbol target in targets)
                settable[target] = settingsOf[target]
                    .Aggregate(ValueBounds.Around(values.AtStart(target.Leaf)), (all, value) => all.Join(assumed[values.Expanded(value)]));
        } while (notNegative.RemoveWhere(target => settable[target].Low < 0) > 0);
    }

    private ValueBounds Bounds(Expr leaf) =>
        IsCompartment(model[leaf]) || model[leaf].Kind == SymbolKind.Size
            ? ValueBounds.NotNegative
            : settable.GetValueOrDefault(model[leaf], ValueBounds.Anything);

    private void Demote(IEnumerable<SbmlSymbol> species, SbmlSymbol culprit, string obstacle)
    {
        List<SbmlSymbol> demoted = [.. species.Where(variables.Add)];
        for (int i = 0; i < demoted.Count; i++)
            demoted.AddRange(
                reactionsOf[demoted[i]].SelectMany(each => each.Changes).Select(change => change.Species).Where(variables.Add)
            );
        if (demoted.Count > 0)
            model.Document.Warn(
                culprit.Element,
                $"Since {culprit.Described} {obstacle}, these species are variables: {Wording.List(demoted.Select(each => each.Id))}.",
                "The equations are the same. But variables are not people, so chance does not move them and 'analyse' does not count them."
            );
    }

    // Adds a reaction's flows, or says why it has none.
    private string? Plan(Reaction reaction)
    {
        if (reaction.Changes.Any(change => change.Count.Op != Op.Constant))
            return "has a stoichiometry or a conversion factor that is not a fixed number";
        if (!reaction.Changes.All(change => Math.Abs(change.Count.Value) <= MostAtATime && change.Count.Value % 1 == 0))
            return $"has a stoichiometry that is not a whole number up to {MostAtATime}";
        Side takes = [.. reaction.Changes.Where(each => each.Count.Value < 0).Select(each => (each.Species, (int)-each.Count.Value))],
            gives = [.. reaction.Changes.Where(each => each.Count.Value > 0).Select(each => (each.Species, (int)each.Count.Value))];
        Expr law = Tidy(reaction.Rate.Rule!);
        if (
            reaction.IsReversible
            && Algebra.Directions(law) is var (forward, back)
            && IsNeverNegative(forward)
            && IsNeverNegative(back)
            && Unguarded(forward, takes) is null
            && Unguarded(back, gives) is null
        )
        {
            Flows.AddRange(Flow(reaction, false, takes, gives, forward, Tidy), Flow(reaction, true, gives, takes, back, Tidy));
            return null;
        }
        if (Unguarded(law, takes) is { } drained)
            return $"can take '{drained.Id}' below zero";
        if (!wasFlows && !IsNeverNegative(law))
        {
            if (Unguarded(-law, gives) is null)
            {
                Expr Positive(Expr rate) => Expr.Max(0, Tidy(rate));
                Flows.AddRange(Flow(reaction, false, takes, gives, law, Positive), Flow(reaction, true, gives, takes, -law, Positive));
                return null;
            }

            // The file vouches for the sign of an irreversible reaction. If it is wrong, the run stops and says so.
            if (reaction.IsReversible || values.AtStart(law) < 0)
                return "can run backwards and take its products below zero";
        }
        Flows.Add(Flow(reaction, false, takes, gives, WithoutGuards(law, takes), Tidy));
        return null;
    }

    private static PlannedFlow Flow(Reaction reaction, bool isBack, Side sources, Side targets, Expr law, Func<Expr, Expr> finish) =>
        sources is [(var only, 1)] && Algebra.Without(law, only.Leaf) is { } each && Algebra.Without(each, only.Leaf) is null
            ? new PlannedFlow(reaction, isBack, sources, targets, true, finish(each))
            : new PlannedFlow(reaction, isBack, sources, targets, false, finish(law));

    // "While the source has anybody" is what a total flow means already.
    private static Expr WithoutGuards(Expr law, Side sources) =>
        law.Op == Op.If && law.C!.Is(0)
            ? Expr.If(
                Expr.All(
                    Algebra
                        .Conjuncts(law.A!)
                        .Where(test => !(test.Op == Op.Less && test.A!.Is(0) && sources.Exists(party => party.Species.Leaf == test.B)))
                ),
                law.B!,
                0
            )
            : law;

    private Expr Tidy(Expr rate) => Algebra.Tidy(rate, factor => factor.Op == Op.State && model[factor].Kind == SymbolKind.Size);

    private bool IsNeverNegative(Expr rate) => bounds[values.Expanded(rate)].Low >= 0;

    // A source that a rate may go on taking from when it is empty, or null.
    private SbmlSymbol? Unguarded(Expr rate, Side sources) =>
        sources
            .Select(party => party.Species)
            .FirstOrDefault(source =>
                !(Algebra.Without(rate, source.Leaf) is { } each && !model.Named(each).Contains(source))
                && ValueBounds.Over(leaf => leaf == source.Leaf ? ValueBounds.Zero : Bounds(leaf))[values.Expanded(rate)].High > 0
            );
}
