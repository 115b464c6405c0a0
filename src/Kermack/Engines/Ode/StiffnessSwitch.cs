using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// Decides when a run is stiff, by trial. After many explicit steps the stiff method takes over, and it keeps the run for
/// as long as its steps are longer by more than they cost. That needs no eigenvalues, and a failed trial wastes little.
/// </summary>
internal sealed unsafe class StiffnessSwitch(OdePlan plan, double* f, StepEvents events, Action tick)
{
    private const int LargestSystem = 3000,
        Patience = 20;

    // A stiff step, in explicit steps. The Jacobian and the factoring grow faster with size than a slope does.
    private readonly double cost = 3 + plan.Count / 2.0;
    private Rosenbrock? method;

    /// <summary>The explicit steps before the first trial.</summary>
    public double FirstReview => 4 * Patience * cost;

    /// <summary>A step this short cannot move the time on.</summary>
    public static V TooShort<V>(V step, V time)
        where V : unmanaged, ILanes<V> => ~(step > V.Fma(time, V.Of(4e-16), V.Of(1e-200)));

    /// <summary>Reviews a run that has taken many steps or whose step has shrunk to nothing.</summary>
    public void Review(RunState course)
    {
        double explicitStep = f[plan.Proposed],
            steps = f[plan.Steps];
        events.Switches?.Limit.CheckPace();
        if (steps > plan.Job.MostSteps)
            throw TooManySteps();
        bool paid =
            plan.Count <= LargestSystem && (plan.Job.Until - f[plan.From]) / explicitStep > FirstReview && Spell(course, explicitStep);
        if (course.IsOver)
            return;
        if (IsStuck)
            throw Stuck();
        f[plan.Review] = f[plan.Steps] + (paid ? FirstReview : Math.Max(FirstReview, steps / 2));
    }

    /// <summary>Whether the next step is too short to move the time on.</summary>
    public bool IsStuck => OneLane.Set(TooShort<OneLane>(new(f[plan.Proposed]), new(f[plan.From]))) != 0;

    private bool Spell(RunState course, double explicitStep)
    {
        method ??= new Rosenbrock(plan, f, events.Switches?.Motion);
        f[plan.Proposed] = Math.Max(explicitStep, 1e-14 * f[plan.From]);
        bool paid = false,
            fresh = false;
        for (int poor = 0; poor < Patience && !course.IsOver && !IsStuck; tick())
        {
            if ((f[plan.Steps] += cost) > plan.Job.MostSteps)
                throw TooManySteps();
            if (!fresh)
                method.Linearise();
            double proposed = f[plan.Proposed],
                from = f[plan.From],
                end = from + 1.01 * proposed >= f[plan.Stop] ? f[plan.Stop] : from + proposed;
            f[plan.Span] = end - from;
            double error = method.Step();
            double next = f[plan.Span] * StepControl<OneLane>.Factor(new(error), 4, new(fresh ? 1 : StepControl<OneLane>.MostGrowth)).Value;
            fresh = !(error <= 1);
            f[plan.Proposed] = !fresh && end == f[plan.Stop] ? Math.Max(next, proposed) : next;
            if (!fresh)
                Accept(course, end);
            poor = !fresh && f[plan.Span] > cost * explicitStep ? 0 : poor + 1;
            paid |= poor == 0;
        }
        if (paid)
            plan.Findings.TurnedStiff = true;
        return paid;
    }

    private void Accept(RunState course, double end)
    {
        // Below zero a count's rates are flat, which would hide its stiffness from the Jacobian. It is within tolerance of 0.
        for (int slot = Math.Max(plan.First, plan.Layout.States); slot < plan.Layout.States + plan.Model.PeopleStates; slot++)
        {
            ref double count = ref f[plan.Reached + slot - plan.First];
            if (count < 0 && count > -plan.CoarseAtol)
                count = 0;
        }
        events.Conclude(course, end);
    }

    private ComputationException TooManySteps() =>
        new(
            ErrorCode.SolverFailed,
            null,
            $"The solver had taken {plan.Job.MostSteps} steps by {plan.Model.Clock.Describe(f[plan.From])}, and they had shrunk to {Wording.Number(f[plan.Proposed])}.",
            "An 'if' in a rate may be switching back and forth: use 'when ... until' with a gap between the levels. Or loosen --rtol, or end the run earlier."
        );

    // The trouble lies just ahead, so look there.
    private ComputationException Stuck()
    {
        double from = f[plan.From];
        for (double ahead = 1e-16 * Math.Max(from, 1e-100); ahead < 1e-6 * plan.Job.Until; ahead *= 10)
        {
            for (int i = 0; i < plan.Count; i++)
                f[plan.First + i] = f[plan.Before + i] + ahead * f[plan.StageSlopes + i];
            f[FrameLayout.Time] = from + ahead;
            var diagnosis = new FailureDiagnosis(plan, f);
            if ((diagnosis.Overflow(1e290) ?? diagnosis.BadRate()) is { } cause)
                return cause;
        }
        new Span<double>(f + plan.Before, plan.Count).CopyTo(new Span<double>(f + plan.First, plan.Count));
        f[FrameLayout.Time] = from;
        return new FailureDiagnosis(plan, f).Runaway();
    }
}
