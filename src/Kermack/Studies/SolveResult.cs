using Kermack.Studies;

namespace Kermack;

/// <summary>A value at which a target is just met. Immutable.</summary>
public sealed class Solution
{
    internal Solution(double value, bool? metAbove, double? lower = null, double? upper = null) =>
        (Value, MetAbove, Lower, Upper) = (value, metAbove, lower, upper);

    /// <summary>The parameter's value.</summary>
    public double Value { get; }

    /// <summary>For an inequality, whether it holds just above the value rather than just below. Null for an equation.</summary>
    public bool? MetAbove { get; }

    /// <summary>With chance, the lower end of the 95% interval from the finite number of runs.</summary>
    public double? Lower { get; }

    /// <summary>With chance, the upper end of that interval.</summary>
    public double? Upper { get; }
}

/// <summary>Where in its range a parameter just meets a target. Immutable.</summary>
public sealed class SolveResult : StudyResult
{
    internal SolveResult(Experiment experiment, IReadOnlyList<Solution> solutions, Target target, IReadOnlyList<TargetEvaluation> trials)
        : base(experiment) => (Solutions, Target, Trials) = (solutions, target, trials);

    /// <summary>The lowest solution.</summary>
    public double Value => Solutions[0].Value;

    /// <summary>Every solution that was found, from the lowest up. There is at least one.</summary>
    public IReadOnlyList<Solution> Solutions { get; }

    internal Target Target { get; }

    /// <summary>The values that were tried, in order, for a figure.</summary>
    internal IReadOnlyList<TargetEvaluation> Trials { get; }
}
