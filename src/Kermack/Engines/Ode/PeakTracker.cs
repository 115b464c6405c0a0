using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// The peaks of very many quantities. Searching for each would cost a whole evaluation of the model for every trial, so all are
/// sampled at seven points of a step and each crest is read off its own polynomial. For counts, that is the dense output itself.
/// </summary>
internal sealed class PeakTracker
{
    /// <summary>Up to this many peaks are searched for one by one.</summary>
    public const int MostSearched = 100;

    private const int Points = 7;

    private readonly OdePlan plan;
    private readonly (int Peak, int Slot)[] sampled;
    private readonly (int Peak, int Value)[] counts;
    private readonly Routine evaluate;
    private readonly int firstRead;

    public PeakTracker(OdePlan plan, int[] peaks, Expr[] tracked)
    {
        var sums = new List<(int, Expr)>();
        bool IsCount(int peak) => tracked[peak] is { Op: Op.NonNegative, A.Op: Op.State };
        this.plan = plan;
        counts = [.. peaks.Where(IsCount).Select(peak => (peak, plan.Layout.SlotOf(tracked[peak].A!) - plan.First))];
        sampled = [.. peaks.Where(peak => !IsCount(peak)).Select(peak => (peak, plan.Layout.Assign(sums, tracked[peak])))];
        evaluate = plan.Layout.Compile(sums);

        // The counters come before the states, and need interpolating only if something sampled reads them.
        firstRead = sampled.Any(each => tracked[each.Peak].DependsOn(Depends.Flows)) ? 0 : plan.Layout.States - plan.First;
    }

    /// <summary>How many samples a step takes.</summary>
    public int Samples => Points * sampled.Length;

    /// <summary>Says which formulas have no corner or jump, which a polynomial would overshoot.</summary>
    public static MemoizedVisitor<bool> Smoothness() =>
        new(
            (node, of) =>
                node.IsLeaf
                || node.IsHeld
                || (node.Op is not (Op.Abs or Op.Floor or Op.Round or >= Op.Min) && of[node.A!] && (node.B is null || of[node.B])),
            node => node.IsHeld
        );

    /// <summary>Raises the peaks by the first part of the step in a scalar frame, whose time and values it changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Raise(double* f, double part, double[] samples)
    {
        for (int point = 0; point < Points && sampled.Length > 0; point++)
        {
            Interpolate(f, part * point / (Points - 1));
            f[FrameLayout.Time] = f[plan.From] + part * point / (Points - 1) * f[plan.Span];
            evaluate.Run(f);
            for (int i = 0; i < sampled.Length; i++)
                samples[i * Points + point] = f[sampled[i].Slot];
        }
        for (int i = 0; i < sampled.Length; i++)
            Raise(f, sampled[i].Peak, part, samples.AsSpan(i * Points, Points));

        // A count is above its chord by at most a quarter of its other dense terms, so most need no samples.
        double* y = stackalloc double[Points],
            before = f + plan.Before,
            dense = f + plan.Dense,
            peaks = f + plan.Peaks;
        nint n = plan.Count;
        foreach ((int peak, int i) in counts)
        {
            double rise = dense[i],
                curve = Math.Abs(dense[n + i]) + Math.Abs(dense[2 * n + i]) + Math.Abs(dense[3 * n + i]);
            if (before[i] + Math.Max(rise, 0) + curve / 4 <= peaks[peak])
                continue;
            if (part == 1 && rise > 2 * curve)
            {
                // It rises throughout.
                if (f[plan.Reached + i] > peaks[peak])
                    (peaks[peak], f[plan.PeakTimes + peak]) = (f[plan.Reached + i], f[plan.From] + f[plan.Span]);
                continue;
            }
            for (int point = 0; point < Points; point++)
                StepControl<OneLane>.Interpolate(y + point, before + i, dense + i, n, new(part * point / (Points - 1)));
            Raise(f, peak, part, new Span<double>(y, Points));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Raise(double* f, int index, double part, Span<double> y)
    {
        double first = SlopeAtEnd(y[0], y[1], y[2], y[3], y[4], y[5], y[6]),
            last = -SlopeAtEnd(y[6], y[5], y[4], y[3], y[2], y[1], y[0]);
        int best = y[^1] > y[0] ? Points - 1 : 0;
        for (int point = 1; point < Points - 1; point++)
            best = y[point] > y[best] ? point : best;
        ref double peak = ref f[plan.Peaks + index];
        (double at, double value) = (best, y[best]);
        if (
            Math.Abs(first) + Math.Abs(last) > 1e-13 * Math.Abs(value)
            && (best > 0 || first > 0)
            && (best < Points - 1 || last < 0)
            && value + Math.Abs(first) + Math.Abs(last) > peak
            && value > Math.Min(y[0], y[^1])
        )
            (at, value) = Summit(y, best);
        if (value > peak)
            (peak, f[plan.PeakTimes + index]) = (value, f[plan.From] + part * at / (Points - 1) * f[plan.Span]);
    }

    // The lanes here are neighbouring states of one run.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Interpolate(double* f, double part)
    {
        int whole = StateSlice<OneLane>.Widened(plan);
        for (int i = firstRead / Lanes256.Count * Lanes256.Count; i < whole; i += Lanes256.Count)
            StepControl<Lanes256>.Interpolate(f + plan.First + i, f + plan.Before + i, f + plan.Dense + i, plan.Count, Lanes256.Of(part));
        for (int i = whole; i < plan.Count; i++)
            StepControl<OneLane>.Interpolate(f + plan.First + i, f + plan.Before + i, f + plan.Dense + i, plan.Count, new(part));
    }

    // The polynomial's slope at the first of the points, in units of their spacing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SlopeAtEnd(double a, double b, double c, double d, double e, double f, double g) =>
        (-49.0 / 20 * a + 6 * b) + (-15.0 / 2 * c + 20.0 / 3 * d) + (-15.0 / 4 * e + 6.0 / 5 * f - 1.0 / 6 * g);

    // The top of the polynomial next to its best sample, by halving on the slope of Newton's form.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double At, double Value) Summit(Span<double> y, int best)
    {
        (double low, double high, double sampled, double value) = (Math.Max(0, best - 1), Math.Min(Points - 1, best + 1), y[best], 0);
        for (int order = 1; order < Points; order++)
            for (int k = Points - 1; k >= order; k--)
                y[k] = (y[k] - y[k - 1]) / order;
        for (int round = 0; round < 32; round++)
        {
            double middle = (low + high) / 2,
                slope = 0;
            value = 0;
            for (int k = Points - 1; k >= 0; k--)
                (slope, value) = (slope * (middle - k) + value, value * (middle - k) + y[k]);
            (low, high) = slope > 0 ? (middle, high) : (low, middle);
        }
        return value > sampled ? ((low + high) / 2, value) : (best, sampled);
    }
}
