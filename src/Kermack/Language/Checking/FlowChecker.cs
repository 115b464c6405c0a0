using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks the flows, and the branches that <c>after</c> flows make.</summary>
internal sealed class FlowChecker(Declarations declarations, StartScope start, RunScope run, Problems problems)
{
    private const double ShareTolerance = 1e-9;

    private readonly HashSet<string> unsoundAmounts = [];

    public List<Flow> Check()
    {
        List<Flow> flows = [.. declarations.Flows.Select(Flow)];
        IEnumerable<int> timed = Enumerable
            .Range(0, flows.Count)
            .Where(i => flows[i] is { Kind: FlowKind.After, Sources.Count: 1 } && declarations.Flows[i].Sources is [{ Count: 1 }]);
        foreach (IGrouping<int, int> branches in timed.GroupBy(i => flows[i].Sources[0].Compartment.FirstState))
            Share(flows, [.. branches]);
        WarnOfUnusedStages(flows);
        return flows;
    }

    private Flow Flow(FlowStatement flow)
    {
        if (flow.Sources.Count == 0 && flow.Kind != FlowKind.Total)
            problems.Add(
                ErrorCode.BadFlow,
                flow.Place,
                $"The flow '{flow.Name}' gives a rate for each person, but there is nobody in 'none'.",
                "Give the number who arrive per unit of time, as in: none -> S total mu * N"
            );
        else if (flow.Kind != FlowKind.Total && flow.Sources is not [{ Count: 1 }])
            problems.Add(
                ErrorCode.BadFlow,
                flow.Place,
                $"The flow '{flow.Name}' gives a rate for each person, so it must leave one compartment.",
                "Write 'total' and the rate in all, as in: S + I -> 2 I total beta * S * I / N"
            );

        string written = flow.Amount.Place.Text;
        Bound amount = flow.Kind switch
        {
            FlowKind.After => run.Bind(flow.Amount, Dimension.Time, "What follows 'after'", $"If it is a rate, write: at {written}"),
            FlowKind.At => run.Bind(flow.Amount, Dimension.Rate, "What follows 'at'", $"If it is the mean stay, write: after {written}"),
            _ => run.Bind(flow.Amount, Dimension.Rate, "What follows 'total'", "Give people per unit of time, as in: total 500 / day"),
        };
        if (!amount.IsSound)
            unsoundAmounts.Add(flow.Name);
        WarnOfCountingTwice(flow);
        Expr share =
            flow.Share is null || flow.TakesRest
                ? Expr.One
                : run.Bind(flow.Share, Dimension.Plain, "A share", "Write a share such as 20% or 0.2.").Value;
        return new Flow(
            flow.Name,
            Parties(flow.Sources),
            Parties(flow.Targets),
            flow.Kind,
            amount.Value,
            share,
            run.NamesIn(flow.Share is null || flow.TakesRest ? [flow.Amount] : [flow.Amount, flow.Share]),
            flow.Place
        );
    }

    private void WarnOfUnusedStages(List<Flow> flows)
    {
        foreach (
            Compartment staged in run.Compartments.Values.Where(each =>
                each.Stages > 1
                && !flows.Exists(flow => flow is { Kind: FlowKind.After, Sources: [var only] } && only.Compartment.Name == each.Name)
            )
        )
            problems.Add(
                ErrorCode.StagesUnused,
                staged.Place,
                $"Nobody passes through the stages of '{staged.Name}', since no 'after' flow leaves it.",
                "Write its way out as 'after DURATION' in place of 'at RATE'."
            );
    }

    // Textbooks give flows in all, as beta S I. Deaths from crowding are the one common rate per person of that form.
    private void WarnOfCountingTwice(FlowStatement flow)
    {
        if (
            flow
            is not
            {
                Kind: FlowKind.At,
                Sources: [{ Name.Name: var source }],
                Targets.Count: > 0,
                Amount: ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] } product
            }
        )
            return;
        if (
            product
                .Rest.Prepend(new Link("*", product.First))
                .FirstOrDefault(link => link is { Operator: "*", Operand: NameSyntax name } && name.Name == source) is
            { } factor
        )
            problems.Add(
                ErrorCode.CountedTwice,
                factor.Operand.Place,
                $"'at' gives the rate for each person in '{source}', so this flow is multiplied by '{source}' twice.",
                $"Leave out '{source}', or write 'total' in place of 'at'."
            );
    }

    private List<Party> Parties(IEnumerable<PartySyntax> side) =>
        [
            .. side.GroupBy(party => party.Name.Name)
                .Select(same =>
                    run.CompartmentOf(same.First().Name) is { } compartment ? new Party(compartment, same.Sum(party => party.Count)) : null
                )
                .OfType<Party>(),
        ];

    private void Share(List<Flow> flows, int[] branches)
    {
        FlowStatement[] written = [.. branches.Select(i => declarations.Flows[i])];
        if (written is [{ Share: null }] || !WellFormed(flows, branches, written))
            return;

        // Summed by name, so that the order of the lines cannot change the last bit.
        int[] stated = [.. branches.Where(i => !declarations.Flows[i].TakesRest).OrderBy(i => flows[i].Name, StringComparer.Ordinal)];
        Expr sum = Expr.Sum(stated.Select(i => flows[i].Share)),
            whole = Expr.Abs(sum - 1) <= ShareTolerance;
        bool hasRest = stated.Length < branches.Length;
        CheckAtStart([.. stated.Select(i => declarations.Flows[i].Share!)], hasRest, flows[branches[0]].Sources[0].Compartment.Name);

        // Shares may change during a run. If they stop adding up, the rate becomes one that the engines refuse.
        List<Quantity> names =
        [
            .. branches.SelectMany(i => flows[i].Names).DistinctBy(name => name.Name),
            new Quantity("the sum of the stated shares", sum),
        ];
        foreach (int i in branches)
        {
            Expr share =
                declarations.Flows[i].TakesRest ? Expr.If(whole & (sum > 1), 0, 1 - sum)
                : hasRest ? flows[i].Share
                : Expr.If(whole, flows[i].Share, double.NaN);
            flows[i] = flows[i] with { Share = share, Names = names };
        }
    }

    private bool WellFormed(List<Flow> flows, int[] branches, FlowStatement[] written)
    {
        string source = flows[branches[0]].Sources[0].Compartment.Name;
        bool Refuse(Place place, string message, string fix)
        {
            problems.Add(ErrorCode.BadBranches, place, message, fix);
            return false;
        }
        if (written.LastOrDefault(flow => flow.Share is null) is { } bare)
        {
            return Refuse(
                bare.Place,
                $"{Wording.List(written.Select(flow => $"'{flow.Name}'"))} all leave '{source}' after a time, which would shorten the stay.",
                "Give each its share, as in 'share 20%' and 'share rest'. For competing risks, use 'at'."
            );
        }
        if (written.Where(flow => flow.TakesRest).Skip(1).FirstOrDefault() is { } second)
            return Refuse(second.Share!.Place, $"Two branches out of '{source}' take the rest.", "Give all but one a share, such as 20%.");
        if (written.Any(flow => unsoundAmounts.Contains(flow.Name)))
            return true;
        int odd = Array.FindIndex(branches, i => !Same(flows[i].Amount, flows[branches[0]].Amount));
        return odd < 0
            || Refuse(
                written[odd].Amount.Place,
                $"The branches out of '{source}' must have one duration, but '{written[0].Name}' has {written[0].Amount.Place.Text}.",
                "Write the same duration for each. For different stays, send people to different compartments first."
            );
    }

    private void CheckAtStart(Syntax[] shares, bool hasRest, string source)
    {
        // A share that cannot be judged makes the sum NaN, which passes both tests of it.
        double sum = 0;
        foreach (Syntax share in shares)
        {
            Bound bound =
                run.Bind(share) is { IsSound: true } now && now.Dimension.Fits(Dimension.Plain) ? start.Bind(share) : Bound.Unknown;
            double value = bound.IsSound ? start.Evaluate(bound.Value) : double.NaN;
            bool impossible =
                value is < -ShareTolerance or > 1 + ShareTolerance || (double.IsNaN(value) && bound is { IsSound: true, Varies: false });
            if (impossible)
                problems.Add(
                    ErrorCode.BadBranches,
                    share.Place,
                    $"This share is {Wording.Number(value)}.",
                    "A share lies between 0 and 1. Write 20% or 0.2, not 20."
                );
            sum += impossible ? double.NaN : value;
        }
        if (sum > 1 + ShareTolerance || (!hasRest && sum < 1 - ShareTolerance && !MayHaveLostABranch))
            problems.Add(
                ErrorCode.BadBranches,
                shares[^1].Place,
                $"The shares out of '{source}' add up to {Wording.Number(100 * sum)}%.",
                "Make them add up to 100%. One branch may take 'share rest'."
            );
    }

    private bool MayHaveLostABranch =>
        declarations.IsBroken("flow")
        || declarations.All<FlowStatement>().Count() > declarations.Flows.Count
        || declarations.Flows.Exists(flow =>
            flow.Kind == FlowKind.After && !(flow.Sources is [{ Count: 1 } only] && run.Compartments.ContainsKey(only.Name.Name))
        );

    private static bool Same(Expr first, Expr second)
    {
        var pending = new Stack<(Expr?, Expr?)>([(first, second)]);
        var seen = new HashSet<(Expr?, Expr?)>();
        while (pending.TryPop(out (Expr? A, Expr? B) pair))
        {
            if (pair.A == pair.B || !seen.Add(pair))
                continue;
            if (pair.A is not { } a || pair.B is not { } b || a.Op != b.Op || a.Index != b.Index || !a.Value.Equals(b.Value))
                return false;
            pending.Push((a.A, b.A));
            pending.Push((a.B, b.B));
            pending.Push((a.C, b.C));
        }
        return true;
    }
}
