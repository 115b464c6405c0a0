using Kermack.Diagnostics;

namespace Kermack.Studies;

/// <summary>
/// Finds every value in a range at which a target is just met. It scans the range, and then zooms in on each crossing and on
/// each near miss, a whole row of values at a time since the lanes make those nearly free.
/// </summary>
internal sealed class Solver(Experiment experiment, string name, Target target, double low, double high, IProgress<double>? progress)
{
    private const int Zoom = 8;

    private readonly SortedList<double, TargetEvaluation> trials = [];

    private TargetEvaluation[] Defined => [.. trials.Values.Where(trial => !double.IsNaN(trial.Gap.Value))];

    public SolveResult Solve()
    {
        // A wide range is scanned by ratios too, or everything near its lower end would be one step.
        int steps =
            experiment.HasChance ? 24
            : experiment.IsWhole(0) ? 16
            : 128;
        Try(
            Enumerable
                .Range(0, steps + 1)
                .Select(i => i == steps ? high : low + (high - low) * i / steps)
                .Concat(
                    Enumerable
                        .Range(1, low > 0 && high > 100 * low ? steps / 2 - 1 : 0)
                        .Select(i => low * Math.Pow(high / low, 2.0 * i / steps))
                ),
            progress.Part(0, 0.5)
        );
        int rounds = experiment.HasChance ? 3 : 40;
        for (
            int round = 1;
            round <= rounds && Try(Unresolved().SelectMany(Inside), progress.Part(1 - Math.Pow(0.5, round), 1 - Math.Pow(0.5, round + 1)));
            round++
        ) { }
        progress?.Report(1);

        List<Solution> solutions = experiment.HasChance ? WithChance() : Exactly();
        if (solutions.Count == 0)
            throw None();
        if (solutions.Count > 1)
        {
            experiment.Warnings.Add(
                new(
                    ErrorCode.SeveralSolutions,
                    null,
                    $"The target is just met at {solutions.Count} values of '{name}': {Wording.List(solutions.Select(solution => Wording.Number(solution.Value)))}.",
                    $"To choose one, narrow the range: --for {name}=LOW..HIGH"
                )
            );
        }
        if (Defined.Length < trials.Count)
            experiment.Warnings.Add(
                new(
                    ErrorCode.UndefinedValue,
                    null,
                    $"The target is undefined in part of the range of '{name}', which was left out.",
                    experiment.MissingReason ?? "Look for a division by zero in the measure."
                )
            );
        return new SolveResult(experiment, solutions, target, [.. trials.Values]);
    }

    private bool Try(IEnumerable<double> values, IProgress<double>? part)
    {
        double[] fresh =
        [
            .. values
                .Select(value => experiment.IsWhole(0) ? Math.Clamp(Math.Round(value), Math.Ceiling(low), Math.Floor(high)) : value)
                .Distinct()
                .Where(value => !trials.ContainsKey(value)),
        ];
        if (fresh.Length == 0)
            return false;
        Estimate[] estimates = experiment.Evaluate(fresh, part);
        for (int i = 0; i < fresh.Length; i++)
        {
            // A measure that is flat at the target must not seem to cross it by rounding.
            (Estimate left, Estimate right, Estimate gap) = (estimates[3 * i], estimates[3 * i + 1], estimates[3 * i + 2]);
            trials[fresh[i]] = new TargetEvaluation(
                fresh[i],
                left,
                right,
                Math.Abs(gap.Value) < 1e-13 * Math.Abs(left.Value) ? gap with { Value = 0 } : gap
            );
        }
        return true;
    }

    private static IEnumerable<double> Inside((double From, double To) span) =>
        Enumerable.Range(1, Zoom - 1).Select(i => span.From + (span.To - span.From) * i / Zoom);

    private IEnumerable<(double From, double To)> Unresolved()
    {
        IList<TargetEvaluation> all = trials.Values;
        var spans = new List<(double, double)>();
        for (int i = 0; i + 1 < all.Count; i++)
        {
            (TargetEvaluation here, TargetEvaluation next) = (all[i], all[i + 1]);
            double width = next.Value - here.Value,
                size = Math.Max(Math.Abs(here.Value), 1e-6 * (high - low));
            if (double.IsNaN(here.Gap.Value) || double.IsNaN(next.Gap.Value))
            {
                if (double.IsNaN(here.Gap.Value) != double.IsNaN(next.Gap.Value) && width > 1e-9 * size)
                    spans.Add((here.Value, next.Value));
            }
            else if (
                experiment.HasChance
                    ? Sureness(here) != Sureness(next) && (Sureness(here) * Sureness(next) < 0 || width > (high - low) / 100)
                : Crosses(here, next) ? width > 1e-11 * size && !IsNoise(i)
                : (IsNearMiss(i) || IsNearMiss(i + 1)) && width > 1e-7 * size
            )
            {
                spans.Add((here.Value, next.Value));
            }
        }
        return spans.Take(64);
    }

    private bool Crosses(TargetEvaluation first, TargetEvaluation second) =>
        target.Sign == 0
            ? Math.Sign(first.Gap.Value) != Math.Sign(second.Gap.Value)
            : target.Side(first.Gap.Value) != target.Side(second.Gap.Value);

    // Close to a solution, the solver's own error makes the measure cross back and forth.
    private bool IsNoise(int i) =>
        i > 0
        && !double.IsNaN(trials.Values[i - 1].Gap.Value)
        && Crosses(trials.Values[i - 1], trials.Values[i])
        && trials.Keys[i + 1] - trials.Keys[i - 1] < 1e-6 * (high - low);

    // The gap turns round nearer to zero than it has just moved, so it may touch zero between the values tried.
    private bool IsNearMiss(int i)
    {
        if (i == 0 || i + 1 == trials.Count)
            return false;
        (double before, double here, double after) = (
            trials.Values[i - 1].Gap.Value,
            trials.Values[i].Gap.Value,
            trials.Values[i + 1].Gap.Value
        );
        return before * here > 0
            && after * here > 0
            && Math.Abs(here) < Math.Abs(before)
            && Math.Abs(here) <= Math.Abs(after)
            && 2 * Math.Abs(here) < Math.Max(Math.Abs(before), Math.Abs(after));
    }

    private List<Solution> Exactly()
    {
        var solutions = new List<Solution>();
        IList<TargetEvaluation> all = trials.Values;
        double reach = Defined
            .Select(trial => Math.Abs(trial.Left.Value) + Math.Abs(trial.Right.Value))
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Average();
        bool Hits(TargetEvaluation trial) => Math.Abs(trial.Gap.Value) <= 1e-6 * Math.Max(Math.Abs(trial.Right.Value), 1e-3 * reach);
        for (int i = 0; i + 1 < all.Count; i++)
        {
            (TargetEvaluation here, TargetEvaluation next) = (all[i], all[i + 1]);
            if (double.IsNaN(here.Gap.Value + next.Gap.Value) || !Crosses(here, next))
                continue;
            TargetEvaluation found =
                target.Sign == 0 ? (Math.Abs(here.Gap.Value) <= Math.Abs(next.Gap.Value) ? here : next)
                : target.Side(here.Gap.Value) ? here
                : next;
            if (target.Sign == 0 && !Hits(found))
                continue;
            if (solutions.Count == 0 || found.Value - solutions[^1].Value > 1e-6 * Math.Max(Math.Abs(found.Value), 1e-3 * (high - low)))
                solutions.Add(new Solution(found.Value, target.Sign == 0 ? null : target.Side(next.Gap.Value)));
        }
        return solutions;
    }

    // 1 or -1 where the runs leave no doubt of the gap's sign, and otherwise 0.
    private static int Sureness(TargetEvaluation trial) =>
        Math.Abs(trial.Gap.Value) > Interval.Z95 * trial.Gap.Error || double.IsNaN(trial.Gap.Error) ? Math.Sign(trial.Gap.Value) : 0;

    // A solution is a stretch of doubt, or a step, with a crossing in it. Its interval is that stretch.
    private List<Solution> WithChance()
    {
        TargetEvaluation[] all = Defined;
        double Where(int i, Func<TargetEvaluation, double> level) =>
            level(all[i]) / (level(all[i]) - level(all[i + 1])) is var part and >= 0 and <= 1 && !experiment.IsWhole(0)
                ? all[i].Value + part * (all[i + 1].Value - all[i].Value)
                : all[target.Side(all[i].Gap.Value) ? i : i + 1].Value;
        double Edge(int i, int sure) =>
            Sureness(all[sure]) == 0 || experiment.IsWhole(0)
                ? all[sure].Value
                : Where(i, trial => trial.Gap.Value - Sureness(all[sure]) * Interval.Z95 * trial.Gap.Error);
        var solutions = new List<Solution>();
        for (int first = 0, last; first + 1 < all.Length; first = last)
        {
            for (last = first + 1; last + 1 < all.Length && Sureness(all[last]) == 0;)
                last++;
            int[] crossings =
            [
                .. Enumerable.Range(first, last - first).Where(i => target.Side(all[i].Gap.Value) != target.Side(all[i + 1].Gap.Value)),
            ];
            if (crossings.Length == 0)
                continue;
            double value = Where(crossings[crossings.Length / 2], trial => trial.Gap.Value);
            solutions.Add(
                new Solution(
                    value,
                    target.Sign == 0 ? null : target.Side(all[last].Gap.Value),
                    Math.Min(value, Edge(first, first)),
                    Math.Max(value, Edge(last - 1, last))
                )
            );
        }
        return solutions;
    }

    private ComputationException None()
    {
        TargetEvaluation[] all = Defined;
        string range = $"'{name}' from {Wording.Number(low)} to {Wording.Number(high)}",
            wider = $"Try a wider range with --for {name}=LOW..HIGH, or another parameter.";
        if (all.Length == 0)
            return new(
                ErrorCode.NoAnswer,
                null,
                $"The target is undefined for all {range}.",
                experiment.MissingReason ?? "Look for a division by zero in the measure."
            );
        (double least, double most) = (all.Min(trial => trial.Left.Value), all.Max(trial => trial.Left.Value));
        string measure = target.Left.Place.Text,
            spread = least == most
                ? $"{measure} is {Wording.Number(least)} throughout"
                : $"{measure} runs from {Wording.Number(least)} to {Wording.Number(most)}";
        if (all.Any(trial => target.Side(trial.Gap.Value) != target.Side(all[0].Gap.Value)))
            return new(
                ErrorCode.NoAnswer,
                null,
                $"No {range} gives {target.Text}: {measure} jumps past the target, or is undefined where it would meet it.",
                "Ask for <= or >=, which finds a jump."
            );
        return (target.Sign == 0 ? all.All(trial => trial.Gap.Value == 0) : target.Side(all[0].Gap.Value))
            ? new(ErrorCode.NoAnswer, null, $"Every {range} gives {target.Text}, so none only just does: {spread}.", wider)
            : new(ErrorCode.NoAnswer, null, $"No {range} gives {target.Text}: {spread}.", wider);
    }
}
