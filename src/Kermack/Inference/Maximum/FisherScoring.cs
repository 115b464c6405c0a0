using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// One search for a maximum within the bounds, by Levenberg and Marquardt's damping of Fisher scoring. The information costs nothing
/// beyond the gradient, and lets a search follow the narrow ridges that defeat methods which must learn the curvature as they go.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="adjust">Adds to a trial whatever is maximised along with the likelihood, such as a prior.</param>
/// <param name="held">An unknown that stays where it starts, or -1.</param>
internal sealed class FisherScoring(FittingProblem problem, Action<LikelihoodEvaluation>? adjust = null, int held = -1)
{
    private const int MostSteps = 400,
        MostTurns = 8;

    private bool holdsDates,
        hasStalled;

    /// <summary>Whether the estimated dates stay where they start until the other unknowns have adapted to them.</summary>
    public bool KeepsDatesAtFirst { get; init; }

    /// <summary>The search ends when a full step promises less than this.</summary>
    public double Tolerance { get; init; } = 1e-9;

    public LikelihoodEvaluation Best { get; private set; } = null!;

    public bool HasConverged { get; private set; }

    public IEnumerable<LikelihoodEvaluation> From(double[] start)
    {
        yield return Best = new LikelihoodEvaluation(start, needsSlopes: true);
        if (!Accepts(Best))
            yield break;

        // A date at a corner stalls every step, so the other unknowns take turns without it.
        bool hasDates = problem.Dates.Any(date => date != held);
        holdsDates = hasDates && KeepsDatesAtFirst;
        for (int turn = 0; turn < MostTurns; turn++, holdsDates = !holdsDates)
        {
            double before = Best.Value;
            foreach (LikelihoodEvaluation evaluation in Ascend())
                yield return evaluation;
            if (!hasDates || (holdsDates ? turn > 0 && Best.Value - before < Math.Max(Tolerance, 1e-6) : !hasStalled))
                break;
        }
    }

    private IEnumerable<LikelihoodEvaluation> Ascend()
    {
        HasConverged = false;
        double damping = 1e-3;
        for (int step = 0, idle = 0; step < MostSteps && !HasConverged; step++)
        {
            int[] free = [.. Enumerable.Range(0, Best.Point.Length).Where(IsFree)];

            // At a corner, or within the solver's error, steps gain nothing whatever the gradient promises.
            hasStalled = idle >= 12;
            HasConverged = hasStalled || (Step(free, 1e-10) is { } full && Promise(full) < Tolerance);
            if (HasConverged || Step(free, damping) is not { } way)
            {
                damping *= 10;
                continue;
            }
            double longest = way.Select((each, i) => Math.Abs(each) / (2 * problem.Unknowns[i].Stride)).Max();
            var evaluation = new LikelihoodEvaluation(
                problem.Clamped(way.Select((each, i) => Best.Point[i] + each / Math.Max(1, longest))),
                needsSlopes: true
            );
            yield return evaluation;
            double gain = Accepts(evaluation) ? evaluation.Value - Best.Value : double.NegativeInfinity,
                promised = Promise([.. evaluation.Point.Zip(Best.Point, (to, from) => to - from)]);
            idle =
                gain > Tolerance + 1e-12 * Math.Abs(Best.Value) ? 0
                : promised < 1e3 * Tolerance ? idle + 3
                : damping > 1 ? idle + 1
                : idle;
            damping =
                gain > 0.5 * Math.Abs(promised) ? Math.Max(damping / 10, 1e-12)
                : gain > 0.1 * Math.Abs(promised) ? damping
                : Math.Max(damping * 6, 1e-9);
            if (gain > 0)
                Best = evaluation;
        }
    }

    private bool Accepts(LikelihoodEvaluation evaluation)
    {
        evaluation.LogLikelihood = evaluation.Value;
        if (evaluation.IsPossible)
            adjust?.Invoke(evaluation);
        return evaluation.IsPossible && double.IsFinite(evaluation.Gradient.Sum() + evaluation.Information.Sum());
    }

    private bool IsFree(int i) =>
        i != held
        && !(holdsDates && problem.Dates.Contains(i))
        && !(Best.Point[i] <= problem.Unknowns[i].Min && Best.Gradient[i] <= 0)
        && !(Best.Point[i] >= problem.Unknowns[i].Max && Best.Gradient[i] >= 0);

    private double Promise(double[] way)
    {
        double gain = 0;
        for (int i = 0; i < way.Length; i++)
        {
            gain += Best.Gradient[i] * way[i];
            for (int j = 0; j < way.Length; j++)
                gain -= way[i] * Best.Information[i * way.Length + j] * way[j] / 2;
        }
        return gain;
    }

    // Cutting a step off at a bound would take it off its ridge. So an unknown that meets one stays there, and the rest are solved for again.
    private double[]? Step(int[] free, double damping)
    {
        double[] way = new double[Best.Point.Length];
        while (Summit(free, damping, way) is { } summit)
        {
            (double share, int stopped) = (1, -1);
            foreach (int i in free)
                if (Room(i, summit[i] - way[i]) - way[i] is var room && Math.Abs(room) < share * Math.Abs(summit[i] - way[i]))
                    (share, stopped) = (Math.Abs(room / (summit[i] - way[i])), i);
            if (stopped < 0)
                return summit;

            // A hair beyond the bound, so that clamping lands on it exactly.
            double toBound = Room(stopped, summit[stopped] - way[stopped]) * (1 + 1e-12);
            foreach (int i in free)
                way[i] = i == stopped ? toBound : way[i] + share * (summit[i] - way[i]);
            free = Array.FindAll(free, i => i != stopped);
        }
        return null;
    }

    private double Room(int i, double direction) => (direction > 0 ? problem.Unknowns[i].Max : problem.Unknowns[i].Min) - Best.Point[i];

    // The step to the top of the quadratic, when those that are not free move as given.
    private double[]? Summit(int[] free, double damping, double[] given)
    {
        int count = given.Length;
        double[] way = [.. given],
            slopes = new double[free.Length],
            matrix = new double[free.Length * free.Length];
        foreach (int i in free)
            way[i] = 0;
        for (int k = 0; k < free.Length; k++)
        {
            int i = free[k];
            slopes[k] = Best.Gradient[i];
            for (int j = 0; j < count; j++)
                slopes[k] -= Best.Information[i * count + j] * way[j];
            for (int l = 0; l < free.Length; l++)
                matrix[k * free.Length + l] = Best.Information[i * count + free[l]];

            // An unknown that the data hardly feel would take an endless step, and cutting that short would stall the others. So it is
            // damped until its own step is a stride or two.
            ref double own = ref matrix[k * free.Length + k];
            own = Math.Max(own, Math.Abs(Best.Gradient[i]) / (2 * problem.Unknowns[i].Stride)) * (1 + damping) + 1e-200;
        }
        if (Cholesky.Of(matrix)?.Solve(slopes) is not { } solved)
            return null;
        for (int k = 0; k < free.Length; k++)
            way[free[k]] = solved[k];
        return way;
    }
}
