namespace Kermack.Language;

/// <summary>
/// Pairs the terms that leave one equation with those that enter another. Terms are split only as far as pairing needs, so that the
/// flows look like the equations. Every step keeps each equation's sum of terms and transfers as it was.
/// </summary>
internal sealed class TermPairing
{
    private const int MostTerms = 20_000,
        MostMultiple = 1000;

    private readonly EquationNames names;
    private readonly Expander expander;
    private readonly TermSplitter splitter;
    private readonly HashSet<string> sinks;
    private readonly List<(ExpandedTerm Amount, Transfer Transfer)> pairs = [];
    private List<ExpandedTerm> unpaired;

    public TermPairing(EquationNames names, Expander expander, Brackets brackets, IReadOnlyList<EquationStatement> equations)
    {
        (this.names, this.expander, splitter) = (names, expander, new TermSplitter(names, expander, equations));
        unpaired = [.. equations.SelectMany(splitter.Terms).Select(Expanded)];
        unpaired = ComplementFolding.Folded(unpaired, expander);
        sinks = [.. equations.Select(equation => equation.Target.Name)];
        sinks.ExceptWith(unpaired.Where(each => !each.Term.IsGain).Select(each => each.Term.Cell.Name));
        sinks.ExceptWith(equations.Where(each => Combinations.Names(each.Slope, each.Target.Name)).Select(each => each.Target.Name));
        while (PairEquals() || Split(unpaired, term => splitter.AtNetRate(term, brackets), isTrial: false)) { }
        while (PairEquals() || PairShares() || SplitNearMisses() || PairMultiples() || Split(WithPairablePart(), splitter.AtDifference)) { }
        unpaired = [.. unpaired.GroupBy(part => (part.Whole, part.Cell, part.Domain)).SelectMany(parts => Rejoined([.. parts]))];
        Split(unpaired.Where(each => each is { Term.IsGain: true, ReadsOwnCell: true }), brackets.Turned, isTrial: false);
        NetGrowth =
        [
            .. unpaired.Where(each =>
                each is { Term.IsGain: true, ReadsOwnCell: true } && splitter.Holds(each.Term, brackets.CouldHideDeaths)
            ),
        ];
        AddTallies();
        Transfers =
        [
            .. pairs,
            .. unpaired.Select(each => (each, each.Term.IsGain ? To(each.Term, null) : new(each.Term, each.Term.Cell, []))),
        ];
    }

    /// <summary>The pairs, and the other terms as flows from or to the outside.</summary>
    public IReadOnlyList<(ExpandedTerm Amount, Transfer Transfer)> Transfers { get; }

    /// <summary>The gains that were kept whole, though they could as well be births less deaths.</summary>
    public HashSet<ExpandedTerm> NetGrowth { get; }

    private static Transfer To(EquationTerm gain, NameSyntax? source) => new(gain, source, [new PartySyntax(gain.Cell, 1)]);

    private static ExpandedTerm[] Both((ExpandedTerm Gain, ExpandedTerm Loss) pair) => [pair.Gain, pair.Loss];

    private ExpandedTerm Expanded(EquationTerm term) => new(term, expander);

    private ExpandedTerm PartOf(ExpandedTerm cut, EquationTerm part) => new(part, expander) { Whole = cut.Whole };

    // People go on through the model before they are merely counted, so a compartment that nobody leaves chooses last.
    private int Rank(ExpandedTerm gain) =>
        names.Declarations.Find(gain.Term.Cell.Name) is CompartmentStatement { Outside: true } ? 2
        : sinks.Contains(gain.Term.Cell.Name) ? 1
        : 0;

    private List<ExpandedTerm> Gains => [.. unpaired.Where(each => each.Term.IsGain).OrderBy(Rank)];

    // A loss that has its own compartment as a factor is the likelier source. What a gain subtracts is no source without one.
    private IEnumerable<ExpandedTerm> Losses =>
        unpaired.Where(each => !each.Term.IsGain && (!each.IsTurned || each.NeedsOwnCompartment)).OrderBy(loss => !loss.ReadsOwnCell);

    private void Pair(ExpandedTerm amount, Transfer transfer, params ExpandedTerm[] used)
    {
        pairs.Add((amount, transfer));
        foreach (ExpandedTerm term in used)
            term.IsUsed = true;
    }

    private bool DropUsed() => unpaired.RemoveAll(term => term.IsUsed) > 0;

    private bool PairEquals()
    {
        List<ExpandedTerm> gains = Gains;
        ILookup<string, ExpandedTerm> losses = Losses.ToLookup(loss => loss.Key);
        ILookup<string, ExpandedTerm> rivals = ExpandedTerm.ByProduct(gains);
        foreach (ExpandedTerm gain in gains)
        {
            ExpandedTerm? loss = losses[gain.Key].FirstOrDefault(each => each.CanFeed(gain));
            bool Precedes(ExpandedTerm rival) =>
                !rival.IsUsed && Rank(rival) < Rank(gain) && rival.Cell != loss.Cell && loss.Exact.Covers(rival.Gross);
            if (loss is not null && !gain.ProductKeys.SelectMany(key => rivals[key]).Any(Precedes))
                Pair(gain, To(gain.Term, loss.Term.Cell), gain, loss);
        }
        return DropUsed();
    }

    // Takes gains such as p * gamma * I and (1 - p) * gamma * I out of a loss such as (gamma + mu) * I, and keeps what is left.
    private bool PairShares()
    {
        ILookup<string, ExpandedTerm> losses = ExpandedTerm.ByProduct(Losses);
        var leftOver = new List<ExpandedTerm>();
        int? rank = null;
        foreach (ExpandedTerm gain in Gains.TakeWhile(gain => rank is null || Rank(gain) == rank))
        {
            IEnumerable<ExpandedTerm> related = gain.ProductKeys.SelectMany(key => losses[key]).Distinct();
            foreach (
                ExpandedTerm[] ofCell in related
                    .Where(loss => loss.CanFeed(gain))
                    .GroupBy(loss => loss.Cell)
                    .Select(Enumerable.ToArray)
            )
            {
                ExpandedTerm[] used = Array.Find(ofCell, loss => loss.Exact.Covers(gain.Gross)) is { } one ? [one] : ofCell;
                var whole = new Expansion(used.SelectMany(loss => loss.Exact.Terms));
                Expansion rest = whole.Minus(gain.Exact);

                // That 5 * I is less than 7 * I makes it no part of a loss from any compartment but I.
                bool isPart = rest.Count == 0 || used[0].ReadsOwnCell || gain.Gross.Products.Any(expander.HasParameter);

                // Nor is any piece of a gain such as 0.1 * X * (1 - Y), which fills Y, a part of the loss 1 * X.
                HashSet<PowerProduct> lost = [.. whole.Products.Select(expander.StatePart)];
                Expansion written = gain.Whole.Exact;
                isPart &=
                    rest.Count == 0
                    || !gain.Whole.Term.IsGain
                    || written.Products.All(product => written[product] > 0 || lost.Contains(expander.StatePart(product)));
                if (!whole.Covers(gain.Gross) || !isPart || (rest.Count > 0 && rest.Terms.All(term => term.Coefficient < 0)))
                    continue;
                Pair(gain, To(gain.Term, used[0].Term.Cell), [gain, .. used]);
                if (rest.Count > 0)
                    leftOver.Add(PartOf(used[0], used[0].Term with { Amount = expander.Formula(rest, used[0].Term.Amount.Place) }));
                rank = Rank(gain);
                break;
            }
        }
        unpaired.AddRange(leftOver);
        return DropUsed();
    }

    // Terms must speak of the same cells before they can be equal, so brackets are multiplied out only after that is settled.
    private bool SplitNearMisses()
    {
        (ExpandedTerm Gain, ExpandedTerm Loss)[] misses = [.. NearMisses()];
        HashSet<string> sources = [.. misses.Select(miss => miss.Loss.Term.Cell.Name)];
        ExpandedTerm[] unlike = [.. misses.Where(miss => miss.Gain.Domain != miss.Loss.Domain).SelectMany(Both)];
        HashSet<Data.Group> labelled = [.. unlike.SelectMany(each => splitter.GroupsFixedIn(each.Term.Cell))];
        return Split(unlike, term => splitter.ByLabel(term, labelled))
            || Split(misses.Select(miss => miss.Gain), term => splitter.AtTotal(term, sources))
            || Split(misses.SelectMany(Both), splitter.AtSum)
            || Split(misses.SelectMany(Both), term => splitter.ByLabel(term, splitter.Irregular));
    }

    /// <summary>The gains and losses that are not paired, though they have a product in common but for its subscripts.</summary>
    private IEnumerable<(ExpandedTerm Gain, ExpandedTerm Loss)> NearMisses()
    {
        ILookup<PowerProduct, ExpandedTerm> byOutline = unpaired
            .SelectMany(term => term.Outline.Products.Select(product => (product, term)))
            .ToLookup(each => each.product, each => each.term);
        foreach (IGrouping<PowerProduct, ExpandedTerm> alike in byOutline)
            foreach (ExpandedTerm term in alike)
                if (alike.FirstOrDefault(other => other.Term.IsGain != term.Term.IsGain && term.CouldPairWith(other)) is { } partner)
                    yield return term.Term.IsGain ? (term, partner) : (partner, term);
    }

    /// <summary>The terms that, multiplied out, would add a product that another cell's term takes away, or the other way round.</summary>
    private IEnumerable<ExpandedTerm> WithPairablePart()
    {
        ILookup<string, ExpandedTerm> departures = unpaired
            .SelectMany(term => term.DepartureKeys.Select(key => (key, term)))
            .ToLookup(each => each.key, each => each.term);
        return unpaired.SelectMany(term =>
            term.ArrivalKeys.SelectMany(key => departures[key])
                .Where(other => other.Cell != term.Cell)
                .SelectMany(other => Both((term, other)))
        );
    }

    // Parts of one term that found no partner must not become a gain and a loss that nobody wrote.
    private ExpandedTerm[] Rejoined(ExpandedTerm[] parts)
    {
        if (parts.DistinctBy(part => part.Term.IsGain).Count() == 1)
            return parts;
        (ExpandedTerm whole, EquationTerm first) = (parts[0].Whole, parts[0].Term);
        var sum = new Expansion(parts.SelectMany(part => part.Signed.Terms));
        if (sum.Count == 0)
            return [];
        if ((whole.Cell, whole.Domain, whole.Signed.Key) == (parts[0].Cell, parts[0].Domain, sum.Key))
            return [whole];
        Syntax amount = expander.Formula(sum.Scaled(whole.Term.IsGain ? 1 : -1), first.Amount.Place);
        return [Expanded(first with { IsGain = whole.Term.IsGain, Amount = amount })];
    }

    // The parts of a trial split remember their whole, so that they can be joined again.
    private bool Split(IEnumerable<ExpandedTerm> candidates, Func<EquationTerm, List<EquationTerm>?> split, bool isTrial = true)
    {
        HashSet<ExpandedTerm> chosen = [.. candidates];
        (List<ExpandedTerm> after, bool isSplit) = ([], false);
        foreach (ExpandedTerm term in unpaired)
        {
            List<EquationTerm>? parts =
                chosen.Contains(term) && pairs.Count + unpaired.Count + after.Count < MostTerms ? split(term.Term) : null;
            after.AddRange(parts?.Select(part => isTrial ? PartOf(term, part) : Expanded(part)) ?? [term]);
            isSplit |= parts is not null;
        }
        unpaired = after;
        return isSplit;
    }

    // One leaves and several arrive, as when a cell bursts: -k * A and 2 * k * A.
    private bool PairMultiples()
    {
        ILookup<string, ExpandedTerm> losses = ExpandedTerm.ByProduct(Losses);
        foreach (ExpandedTerm gain in Gains.Where(gain => gain.Exact.Products.Any(expander.HasParameter)))
        {
            foreach (ExpandedTerm loss in gain.ProductKeys.SelectMany(key => losses[key]).Where(loss => loss.CanFeed(gain)))
            {
                PowerProduct product = gain.Exact.Products.First();
                double times = Math.Round(gain.Exact[product] / loss.Exact[product]);
                if (times is not (>= 2 and <= MostMultiple) || loss.Exact.Scaled(times).Key != gain.Exact.Key)
                    continue;
                Pair(loss, new Transfer(loss.Term, loss.Term.Cell, [new PartySyntax(gain.Term.Cell, (int)times)]), gain, loss);
                break;
            }
        }
        return DropUsed();
    }

    // A compartment that only gains what others have paired counts those same events, as cumulative cases do.
    private void AddTallies()
    {
        foreach (ExpandedTerm tally in Gains.Where(gain => Rank(gain) > 0))
        {
            HashSet<PowerProduct> states = [.. tally.Exact.Products.Select(expander.StatePart)];
            bool IsAlike(int pair) =>
                pairs[pair].Amount.Domain == tally.Domain
                && pairs[pair].Transfer.Targets.All(target => target.Name.Name != tally.Term.Cell.Name)
                && pairs[pair].Amount.Exact.Products.Select(expander.StatePart).All(states.Contains);
            int[] alike = [.. Enumerable.Range(0, pairs.Count).Where(IsAlike)];
            bool AddUp(int[] some) => new Expansion(some.SelectMany(pair => pairs[pair].Amount.Exact.Terms)).Key == tally.Exact.Key;
            foreach (int pair in alike.Select(one => (int[])[one]).Append(alike).FirstOrDefault(AddUp) ?? [])
            {
                Transfer counted = pairs[pair].Transfer;
                pairs[pair] = (pairs[pair].Amount, counted with { Targets = [.. counted.Targets, new PartySyntax(tally.Term.Cell, 1)] });
                tally.IsUsed = true;
            }
        }
        DropUsed();
    }
}
