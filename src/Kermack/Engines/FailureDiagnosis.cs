using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines;

/// <summary>Explains why a run cannot go on, by reading its frame with the reference evaluator.</summary>
internal sealed unsafe class FailureDiagnosis(Plan plan, double* f)
{
    /// <summary>Up to here a double holds every whole number.</summary>
    public const double LargestCount = 9e15;

    private readonly CheckedModel model = plan.Model;
    private readonly Lowering lowering = new(plan.Model, clampsCounts: true, holdsJumps: false);

    public MemoizedVisitor<double> Value { get; } = ReferenceEvaluator.At(leaf => f[plan.Layout.SlotOf(leaf)]);

    public string When => model.Clock.Describe(f[FrameLayout.Time]);

    /// <summary>The first rate that is negative or not finite while its flow has people to move, or null.</summary>
    public ComputationException? BadRate()
    {
        foreach (Transition transition in model.Transitions)
        {
            bool hasPeople = transition.Takes.All(term =>
                f[plan.Layout.States + term.State] is var count && (plan.Job.Engine.CountsPeople ? count >= term.Count : count > 0)
            );
            double rate = Value[lowering.CleanRate(transition.Rate)];
            if (!hasPeople || (rate >= 0 && double.IsFinite(rate)))
                continue;
            Flow flow = model.Flows[transition.Flow];
            return new ComputationException(
                ErrorCode.BadRate,
                flow.Place,
                $"At {When}, the rate of the flow '{flow.Name}' is {Wording.Number(rate)}{Values(flow)}.",
                rate < 0
                    ? "A rate cannot be negative. Bound it with max(0, ...), or write a second flow for the other direction."
                    : "Look for a division by zero, a root or logarithm of a negative number, or shares that do not add up to 1."
            );
        }
        foreach (Variable variable in model.Variables)
        {
            if (Value[lowering.Read(variable.Slope)] is var slope && !double.IsFinite(slope))
                return new ComputationException(
                    ErrorCode.BadRate,
                    variable.Place,
                    $"At {When}, '{variable.Name}' is {Wording.Number(f[plan.Layout.States + variable.State])} and its rate of change is {Wording.Number(slope)}.",
                    "Look for a division by zero, or for growth without bound."
                );
        }
        return null;
    }

    /// <summary>A count or a variable that has outgrown the numbers, or null.</summary>
    public ComputationException? Overflow(double largest)
    {
        foreach (Quantity quantity in model.Reported.SkipLast(model.Outputs.Count))
        {
            bool isVariable = quantity.Value.Op == Op.State && quantity.Value.Index >= model.PeopleStates;
            if (Value[quantity.Value] is var value && !(Math.Abs(value) < (isVariable ? 1e290 : largest)))
                return new ComputationException(
                    ErrorCode.Overflow,
                    null,
                    $"At {When}, '{quantity.Name}' has grown to {Wording.Number(value)}, which is too large to go on.",
                    "Look for growth that nothing limits, or end the run earlier."
                );
        }
        return null;
    }

    /// <summary>Whichever of the above applies, for an engine that has seen something unsound.</summary>
    public ComputationException Unsound() => Overflow(plan.Job.Engine.CountsPeople ? LargestCount : 1e290) ?? BadRate() ?? Runaway();

    /// <summary>For when no rate is wrong yet, but one is running away.</summary>
    public ComputationException Runaway()
    {
        const string Fix = "Look for growth that nothing limits, or for a division by almost zero.";
        if (model.Transitions.MaxBy(transition => Value[lowering.Read(transition.Flux)]) is not { } fastest)
            return new ComputationException(ErrorCode.Overflow, null, $"At {When}, the variables change too fast to go on.", Fix);
        Flow flow = model.Flows[fastest.Flow];
        return new ComputationException(
            ErrorCode.Overflow,
            flow.Place,
            $"At {When}, the model changes too fast to go on. Its fastest flow is '{flow.Name}', at the rate {Wording.Number(Value[lowering.Read(fastest.Rate)])}{Values(flow)}.",
            Fix
        );
    }

    private string Values(Flow flow) =>
        flow.Names.Count == 0
            ? ""
            : ", with " + string.Join(", ", flow.Names.Select(name => $"{name.Name} = {Wording.Number(Value[lowering.Read(name.Value)])}"));
}
