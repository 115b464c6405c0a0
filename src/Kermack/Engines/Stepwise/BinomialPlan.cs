using System.Runtime.CompilerServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Stepwise;

/// <summary>
/// The binomial and Bernoulli engines. Those who leave a state are drawn first and then shared among its flows,
/// so competing flows never take more people than there are.
/// </summary>
internal sealed unsafe class BinomialPlan : StepwisePlan
{
    private readonly Exit[] exits;
    private readonly TotalFlows? totals;
    private readonly bool byHazard;

    public BinomialPlan(Job job)
        : base(job)
    {
        byHazard = job.Engine == Engine.Binomial;
        LandsOnRows = job.LandsOnRows || job.RowTimes.Length < 2 || job.Dt < job.RowTimes[1] - job.RowTimes[0];
        LargestChance = Layout.Allocate();
        Expr span = Expr.Slot(Span);
        var moved = new Expr[Model.Transitions.Count];
        var assignments = new List<(int, Expr)>();
        List<Expr> rates = [],
            chances = [];
        var found = new List<Exit>();
        foreach ((int state, int[] transitions, Expr[] each) in Exits())
        {
            // The chance of each flow, among those who take none of the flows before it.
            var remaining = new Expr[each.Length];
            for (int j = each.Length - 1; j >= 0; j--)
                remaining[j] = j == each.Length - 1 ? each[j] : each[j] + remaining[j + 1];
            chances.Add(span * remaining[0]);
            int first = Layout.Assign(
                assignments,
                [
                    byHazard ? chances[^1] : Expr.Min(chances[^1], 1),
                    .. each.SkipLast(1).Select((rate, j) => Expr.If(rate > 0, rate / remaining[j], 0)),
                ]
            );
            found.Add(new Exit(Layout.States + state, first, Layout.Allocate(each.Length), each.Length));
            for (int j = 0; j < each.Length; j++)
                moved[transitions[j]] = Expr.Slot(found[^1].Counts + j);
            rates.AddRange(each);
        }
        exits = [.. found];

        Expr sound = AreSound(rates, Expr.Sum(rates)) & SlopesAreFinite();
        if (Model.Transitions.Any(transition => !transition.PerPerson))
        {
            Expr[] propensities = Propensities(),
                means = [.. propensities.Where((_, j) => !Model.Transitions[j].PerPerson).Select(propensity => span * propensity)];
            totals = new TotalFlows(this, Layout.Assign(assignments, means), moved);
            sound &= Expr.All(means.Select(mean => (mean >= 0) & (mean < LargestCount)));
        }
        if (!byHazard)
        {
            Expr largest = Expr.Fold(Op.Max, chances, Expr.Zero);
            assignments.Add((LargestChance, Expr.Max(largest, Expr.Slot(LargestChance))));
            sound &= largest <= 1 + 1e-9;
        }
        assignments.Add((Sound, sound));
        Rates = Layout.Compile(assignments);
        Apply = CompileApply(moved, (_, count) => count);
    }

    /// <summary>The slot of the largest chance of leaving in one step so far, under the classroom rule.</summary>
    public int LargestChance { get; }

    // Steps longer than the rows' spacing are kept whole, since shortening them all would replace the user's step.
    public override bool LandsOnRows { get; }

    public override ComputationException Refusal(double* frame)
    {
        var diagnosis = new FailureDiagnosis(this, frame);
        return diagnosis.BadRate()
            ?? (byHazard ? null : StepTooLong(diagnosis, frame, "which is too large to be a probability"))
            ?? diagnosis.Unsound();
    }

    /// <summary>Draws how many move by each transition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Draw<V>(V* f)
        where V : unmanaged, ILanes<V>
    {
        ref Streams<V> random = ref *(Streams<V>*)(f + Random);
        foreach (ref readonly Exit exit in exits.AsSpan())
        {
            ref V leaving = ref f[exit.Counts + exit.Flows - 1];
            if (byHazard)
                Binomial<V>.DrawByHazard(ref random, f[exit.People], f[exit.Chances], out leaving);
            else
                leaving = Binomial<V>.Draw(ref random, f[exit.People], f[exit.Chances]);
            for (int j = 1; j < exit.Flows; j++)
                leaving -= f[exit.Counts + j - 1] = Binomial<V>.Draw(ref random, leaving, f[exit.Chances + j]);
        }
        totals?.Draw(f);
    }

    // The slots of a state's people, of its chance of leaving followed by its flows' shares, and of its flows' counts.
    private readonly record struct Exit(int People, int Chances, int Counts, int Flows);
}
