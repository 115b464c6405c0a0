using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Finds where terms could have been paired in another way, with the same equations but other random events.</summary>
internal sealed class PairingDoubts(TermPairing pairing, Expander expander, Func<Transfer, string> flowOf)
{
    private const int MostWarnings = 5;

    public List<Diagnostic> Warnings() =>
        [.. Rivals().Concat(PossibleShares()).Concat(NetGrowth()).DistinctBy(doubt => doubt.Suggestion).Take(MostWarnings)];

    // A paired amount that also leaves a third equation, or also enters one.
    private IEnumerable<Diagnostic> Rivals()
    {
        ILookup<string, (ExpandedTerm Amount, Transfer Transfer)> byProduct = pairing
            .Transfers.SelectMany(each => each.Amount.ProductKeys.Select(key => (key, each)))
            .ToLookup(each => each.key, each => each.each);
        foreach ((ExpandedTerm amount, Transfer transfer) in pairing.Transfers.Where(each => each.Transfer.IsPaired))
        {
            string source = Expander.KeyOf(transfer.Source!);
            bool IsRival((ExpandedTerm Amount, Transfer Transfer) other) =>
                other.Transfer.Source is { } from
                    ? Expander.KeyOf(from) != source
                        && (other.Transfer.Targets.Count > 0 || other.Amount.Cell != Expander.KeyOf(transfer.Targets[0].Name))
                    : other.Amount.Cell != source && amount.Gross.Covers(other.Amount.Gross);
            Transfer[] rivals = [.. amount.ProductKeys.SelectMany(key => byProduct[key]).Where(IsRival).Select(other => other.Transfer)];
            if (rivals.Length > 0 || transfer.Targets.Count > 1)
                yield return Doubt(
                    transfer,
                    $"The term '{Formulas.Text(transfer.Term.Amount)}' is in more than two equations, so it can be paired in several ways.",
                    [transfer, .. rivals]
                );
        }
    }

    // An arrival from outside such as h * gamma * I, beside a departure such as gamma * I, may be meant as a share of it.
    private IEnumerable<Diagnostic> PossibleShares()
    {
        (ExpandedTerm Amount, Transfer Transfer)[] open = [.. pairing.Transfers.Where(each => !each.Transfer.IsPaired)];
        var losses = open.Where(each => !each.Amount.Term.IsGain)
            .SelectMany(loss => loss.Amount.Outline.Products.Where(expander.HasParameter).Select(product => (product, loss)))
            .ToLookup(each => expander.StatePart(each.product));
        foreach ((ExpandedTerm gain, Transfer arrival) in open.Where(each => each.Amount.Term.IsGain))
        {
            IEnumerable<Transfer> departures = gain.Outline.Products.SelectMany(product =>
                losses[expander.StatePart(product)]
                    .Where(each => each.product.Powers.All(product.Powers.Contains) && gain.CouldPairWith(each.loss.Amount))
                    .Select(each => each.loss.Transfer)
            );
            if (departures.FirstOrDefault() is { } departure)
                yield return Doubt(
                    arrival,
                    $"The term '{Formulas.Text(gain.Term.Amount)}' could be people who leave '{departure.Source!.Name}', "
                        + "but no term there matches it.",
                    [departure, arrival]
                );
        }
    }

    private IEnumerable<Diagnostic> NetGrowth() =>
        pairing
            .Transfers.Where(each => pairing.NetGrowth.Contains(each.Amount))
            .Select(each =>
                Doubt(
                    each.Transfer,
                    $"The term '{Formulas.Text(each.Amount.Term.Amount)}' is taken as births alone, but it could be births less deaths.",
                    [each.Transfer]
                )
            );

    private Diagnostic Doubt(Transfer about, string message, Transfer[] taken) =>
        new(
            ErrorCode.AmbiguousPairing,
            about.Term.Amount.Place,
            $"{message} The equations are the same either way, but random runs are not.",
            $"This run takes {Wording.List(taken.Select(flowOf).Distinct().Order(StringComparer.Ordinal).Select(flow => $"'{flow}'"))}. "
                + "To choose otherwise, print the model with 'kermack check --flows' and change the flows."
        );
}
