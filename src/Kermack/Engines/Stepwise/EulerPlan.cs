using Kermack.Models;

namespace Kermack.Engines.Stepwise;

/// <summary>Euler's method. Total flows share, in proportion to their rates, those whom the per-person flows leave.</summary>
internal sealed unsafe class EulerPlan : StepwisePlan
{
    public EulerPlan(Job job)
        : base(job)
    {
        Expr span = Expr.Slot(Span);
        var moved = new Expr[Model.Transitions.Count];
        Expr[] left = [.. Enumerable.Range(0, Model.PeopleStates).Select(Expr.State)];
        List<Expr> rates = [],
            shortEnough = [];
        foreach ((int state, int[] transitions, Expr[] exits) in Exits())
        {
            for (int j = 0; j < exits.Length; j++)
                moved[transitions[j]] = span * (exits[j] * Expr.State(state));
            left[state] = Expr.NonNegative(left[state] - Expr.Sum(transitions.Select(j => moved[j])));
            rates.AddRange(exits);
            shortEnough.Add(span * Expr.Sum(exits) <= 1 + 1e-9);
        }

        (int Index, Transition Item)[] totals = [.. Model.Transitions.Index().Where(each => !each.Item.PerPerson)];
        foreach ((int j, Transition transition) in totals)
        {
            rates.Add(
                Expr.If(
                    Expr.All(transition.Takes.Select(term => Expr.State(term.State) > 0)),
                    Lowering.CleanRate(transition.Rate) * Lowering.Read(transition.Portion),
                    0
                )
            );
            moved[j] = span * rates[^1];
        }
        Dictionary<int, Expr> demand = totals
            .SelectMany(each => each.Item.Takes.Select(term => (term.State, People: term.Count * moved[each.Index])))
            .GroupBy(claim => claim.State)
            .ToDictionary(claims => claims.Key, claims => Expr.Sum(claims.Select(claim => claim.People)));
        foreach ((int j, Transition transition) in totals)
            moved[j] *= Expr.Fold(
                Op.Min,
                transition.Takes.Select(term => Expr.If(demand[term.State] > left[term.State], left[term.State] / demand[term.State], 1)),
                Expr.One
            );

        Rates = Layout.Compile((Sound, AreSound(rates, Expr.Sum(rates)) & Expr.All(shortEnough) & SlopesAreFinite()));

        // No step takes more than there is, so what remains below a count's rounding error is nobody.
        Apply = CompileApply(moved, (slot, count) => slot < Layout.States ? count : Expr.If(count <= 4e-16 * Expr.Slot(slot), 0, count));
    }

    public override bool LandsOnRows => false;

    public override ComputationException Refusal(double* frame)
    {
        var diagnosis = new FailureDiagnosis(this, frame);
        return diagnosis.BadRate() ?? StepTooLong(diagnosis, frame, "so the count would turn negative") ?? diagnosis.Unsound();
    }
}
