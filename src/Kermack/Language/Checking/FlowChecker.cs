using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks the flows, and the branches that <c>after</c> flows make.</summary>
internal sealed class FlowChecker(Declarations declarations, StartScope start, RunScope run, DiagnosticBag problems)
{
    private const double ShareTolerance = 1e-9;

    private const int MostCellsWithNames = 2000;
    private readonly HashSet<string> unsoundAmounts = [];
    private readonly FlowEnds sides = new(declarations, run, problems);
    private readonly List<Flow> flows = [];

    // The statement behind each flow.
    private readonly List<FlowStatement> statements = [];

    public List<Flow> Check()
    {
        foreach (FlowFamily family in declarations.FlowLayout.Families)
            Add(family);
        IEnumerable<int> timed = Enumerable
            .Range(0, flows.Count)
            .Where(i => flows[i] is { Kind: FlowKind.After, Sources.Count: 1 } && statements[i].Sources is [{ Count: 1 }]);
        foreach (IGrouping<int, int> branches in timed.GroupBy(i => flows[i].Sources[0].Compartment.FirstState))
            Share([.. branches]);
        WarnOfUnusedStages();
        return flows;
    }

    private Indexer.Restorer Enter(FlowStatement flow, Stratum cell) =>
        declarations.Indexer.Enter(new Context(Indexer.Bind(flow.Indices, cell)));

    private void Add(FlowFamily family)
    {
        FlowStatement flow = family.Statement;
        CheckShape(flow);
        if (!flow.IsFromEquations)
            WarnOfCountingTwice(flow);
        string fix = flow.Kind switch
        {
            _ when flow.IsFromEquations => "A duration divides: those who stay for 7 days leave at I / (7 days).",
            FlowKind.After => $"If it is a rate, write: at {flow.Amount.Place.Text}",
            FlowKind.At => $"If it is the mean stay, write: after {flow.Amount.Place.Text}",
            _ => "Give people per unit of time, as in: total 500 / day",
        };
        string what = flow.IsFromEquations ? "A term of an equation" : $"What follows '{flow.Kind.ToString().ToLowerInvariant()}'";
        bool isGuarded = declarations.Conditions.MustGuard(flow.Condition, flow.Kind == FlowKind.After ? null : flow.Amount);
        if (isGuarded && flow.Kind == FlowKind.After)
            problems.Add(
                ErrorCode.NotConstant,
                flow.Condition!.Place,
                "The timeline changes this condition, but a flow that comes 'after' a stay cannot stop and start.",
                "Write it with 'at' and a rate."
            );
        foreach (Stratum cell in family.Cells)
        {
            using Indexer.Restorer restorer = Enter(flow, cell);
            TypedExpression amount = run.Bind(flow.Amount, flow.Kind == FlowKind.After ? Dimension.Time : Dimension.Rate, what, fix);
            Flow made = Flow(flow, cell, isGuarded ? Expr.If(run.Bind(flow.Condition!).Value, amount.Value, 0) : amount.Value, family);
            flows.Add(made);
            statements.Add(flow);
            if (!amount.IsSound)
                unsoundAmounts.Add(flow.Name);

            // The other cells would only repeat the message.
            if (problems.HasErrors && (!amount.IsSound || made.Sources.Count + made.Targets.Count < flow.Parties.Count()))
                return;
        }
    }

    private void CheckShape(FlowStatement flow)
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
    }

    private Flow Flow(FlowStatement flow, Stratum cell, Expr amount, FlowFamily family)
    {
        Expr share =
            flow.Share is null || flow.TakesRest
                ? Expr.One
                : run.Bind(flow.Share, Dimension.Plain, "A share", "Write a share such as 20% or 0.2.").Value;
        StoichiometricTerm[] sources;
        if (cell.Axes.Length > flow.Indices.Count && declarations.FlowLayout.OpenSource(flow) is { } open)
        {
            Stratum own = cell.Positions[flow.Indices.Count..].Aggregate(open, (known, position) => known.With(known.OpenAxis, position));
            sources = run.CompartmentAt(own) is { } source ? source.Alone : [];

            // So many in all are drawn evenly from the groups.
            Expr all = run.ValueOf(declarations.Find(open.Family)!, open).Value;
            if (flow.Kind == FlowKind.Total && sources.Length > 0)
                amount *= Expr.If(all > 0, sources[0].Compartment.Count / all, 1 / open.Size);
        }
        else
        {
            sources = Parties(flow.Sources, null);
        }
        var made = new Flow(
            cell,
            sources,
            Parties(flow.Targets, sources is [var only] ? only.Compartment.Cell : null),
            flow.Kind,
            amount,
            share,
            family.Cells.Count <= MostCellsWithNames
                ? run.NamesIn(flow.Share is null || flow.TakesRest ? [flow.Amount] : [flow.Amount, flow.Share])
                : Array.Empty<Quantity>(),
            flow.Place
        )
        {
            Counter = family.IsPooled ? family.First : flows.Count,
        };
        if (made.Destination is { } destination)
            sides.RequireLikeStages(sources[0].Compartment, destination, flow.Place);
        return made;
    }

    private void WarnOfUnusedStages()
    {
        HashSet<Compartment> timed =
        [
            .. flows.Where(flow => flow is { Kind: FlowKind.After, Sources.Count: 1 }).Select(flow => flow.Sources[0].Compartment),
        ];
        foreach (Compartment staged in run.Compartments.Where(each => each.Stages > 1 && !timed.Contains(each) && !problems.HasErrors))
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
        static string Spelt(NameSyntax name) => Printing.Notation.Plain.Print(name).Text;
        if (
            flow
            is not
            {
                Kind: FlowKind.At,
                Sources: [{ Name: var leaves }],
                Targets.Count: > 0,
                Amount: ChainSyntax { Rest: [{ Operator: "*" or "/" }, ..] } product
            }
        )
            return;
        if (
            product
                .Rest.Prepend(new ChainOperand("*", product.First))
                .FirstOrDefault(link => link is { Operator: "*", Operand: NameSyntax name } && Spelt(name) == Spelt(leaves)) is
            { } factor
        )
            problems.Add(
                ErrorCode.CountedTwice,
                factor.Operand.Place,
                $"'at' gives the rate for each person in '{Spelt(leaves)}', so this flow is multiplied by '{Spelt(leaves)}' twice.",
                $"Leave out '{Spelt(leaves)}', or write 'total' in place of 'at'."
            );
    }

    private StoichiometricTerm[] Parties(IReadOnlyList<PartySyntax> side, Stratum? source)
    {
        if (side is [var one])
            return sides.Single(one.Name, source) is not { } only ? []
                : one.Count == 1 ? only.Alone
                : [new StoichiometricTerm(only, one.Count)];
        var parties = new List<StoichiometricTerm>(side.Count);
        foreach (PartySyntax party in side)
        {
            if (sides.Single(party.Name, source) is not { } compartment)
                continue;
            int known = parties.FindIndex(other => other.Compartment == compartment);
            if (known < 0)
                parties.Add(new StoichiometricTerm(compartment, party.Count));
            else
                parties[known] = new StoichiometricTerm(compartment, parties[known].Count + party.Count);
        }
        return [.. parties];
    }

    private void Share(int[] branches)
    {
        FlowStatement[] written = [.. branches.Select(i => statements[i])];
        if (written is [{ Share: null }] || !WellFormed(branches, written))
            return;

        // Summed by name, so that the order of the lines cannot change the last bit.
        int[] stated = [.. branches.Where(i => !statements[i].TakesRest).OrderBy(i => flows[i].Name, StringComparer.Ordinal)];
        Expr sum = Expr.Sum(stated.Select(i => flows[i].Share)),
            whole = Expr.Abs(sum - 1) <= ShareTolerance;
        bool hasRest = stated.Length < branches.Length;
        CheckAtStart(stated, hasRest, flows[branches[0]].Sources[0].Compartment.Name);

        // Shares may change during a run. If they stop adding up, the rate becomes one that the engines refuse.
        List<Quantity> names =
        [
            .. branches.SelectMany(i => flows[i].Names).DistinctBy(name => name.Name),
            new Quantity("the sum of the stated shares", sum),
        ];
        foreach (int i in branches)
        {
            Expr share =
                statements[i].TakesRest ? Expr.If(whole & (sum > 1), 0, 1 - sum)
                : hasRest ? flows[i].Share
                : Expr.If(whole, flows[i].Share, double.NaN);
            flows[i] = flows[i] with { Share = share, Names = names };
        }
    }

    private bool WellFormed(int[] branches, FlowStatement[] written)
    {
        string source = flows[branches[0]].Sources[0].Compartment.Name;
        bool Refuse(SourceSpan place, string message, string fix)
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

    private void CheckAtStart(int[] stated, bool hasRest, string source)
    {
        // A share that cannot be judged makes the sum NaN, which passes both tests of it.
        double sum = 0;
        foreach (int i in stated)
        {
            Syntax share = statements[i].Share!;
            using Indexer.Restorer restorer = Enter(statements[i], flows[i].Cell);
            TypedExpression bound =
                run.Bind(share) is { IsSound: true } now && now.Dimension.Fits(Dimension.Plain)
                    ? start.Bind(share)
                    : TypedExpression.Unknown;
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
                statements[stated[^1]].Share!.Place,
                $"The shares out of '{source}' add up to {Wording.Number(100 * sum)}%.",
                "Make them add up to 100%. One branch may take 'share rest'."
            );
    }

    private bool MayHaveLostABranch =>
        declarations.IsBroken("flow")
        || declarations.All<FlowStatement>().Count() > declarations.Flows.Count
        || declarations.Flows.Exists(flow =>
            flow.Kind == FlowKind.After
            && !(flow.Sources is [{ Count: 1 } only] && declarations.Find(only.Name.Name) is CompartmentStatement)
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
