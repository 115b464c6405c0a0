using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Ode;

/// <summary>Counts the crossings of a run's switches, and ends within seconds a run that they would keep from finishing.</summary>
internal sealed unsafe class ChatterLimit(OdePlan plan, RateSwitches switches, double* f)
{
    // Each of these, in crossings or in steps times equations, takes a second or two.
    private const double MostLocatingWork = 2e6,
        MostUnlockedWork = 1e7;

    /// <summary>Whether a hundredth of the run has crossed so many thresholds that locating each costs more than it gains.</summary>
    public bool HasTooManyThresholds => f[switches.Crossings] > 500 + 4 * switches.Count;

    /// <summary>Counts a crossing of the threshold above a branch. Returns whether it undoes one made a moment before.</summary>
    public bool Count(int k, double lower)
    {
        double now = f[FrameLayout.Time];
        bool isQuickReturn = f[switches.CrossedOver + k] == lower && now - f[switches.CrossedAt + k] < plan.Job.Until / 1000;
        (f[switches.Last], f[switches.CrossedAt + k], f[switches.CrossedOver + k]) = (k, now, lower);
        if (now > f[switches.CountedSince] + plan.Job.Until / 100)
            (f[switches.CountedSince], f[switches.Crossings]) = (now, 0);
        if (!isQuickReturn)
            f[switches.Crossings]++;
        else if (++f[switches.QuickReturns] > MostLocatingWork / plan.Count + 1000)
            throw Refusal();
        return isQuickReturn;
    }

    /// <summary>Refuses a run with its switches unlocked that has had its share of steps and, at its recent pace, cannot finish.</summary>
    public void CheckPace()
    {
        (double now, double steps) = (f[plan.From], f[plan.Steps]);
        double needed = steps + (plan.Job.Until - now) * (steps - f[switches.ReviewedSteps]) / (now - f[switches.ReviewedAt]);
        (f[switches.ReviewedAt], f[switches.ReviewedSteps]) = (now, steps);
        double share = Math.Min(plan.Job.MostSteps, MostUnlockedWork / plan.Count);
        if (f[switches.IsUnlocked] != 0 && steps > share && needed > plan.Job.MostSteps)
            throw Refusal();
    }

    private ComputationException Refusal()
    {
        MemoizedVisitor<bool> contains = switches.Contains((int)f[switches.Last]);
        bool Switches(Expr rate) => contains[plan.Lowering.Rate(rate)];
        (string what, SourceSpan place) = plan.Model.Transitions.FirstOrDefault(transition => Switches(transition.Rate))
            is { Flow: var flow }
            ? ($"the rate of the flow '{plan.Model.Flows[flow].Name}'", plan.Model.Flows[flow].Place)
            : plan.Model.Variables.Where(each => Switches(each.Slope)).Select(each => ($"the change in '{each.Name}'", each.Place)).First();
        return new ComputationException(
            ErrorCode.Chatter,
            place,
            $"At {plan.Model.Clock.Describe(f[plan.From])}, {what} switches back and forth too fast to follow.",
            "Leave a gap between the levels with a line such as 'when I > 2000 until I < 1500: beta *= 0.5', or make the rate "
                + "change smoothly. To test the condition once in each step, use --engine euler with a --dt."
        );
    }
}
