using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Ode;

/// <summary>
/// Dormand and Prince's explicit pair of orders 5 and 4, with Shampine's dense output of order 4. The coefficients are
/// those in Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I".
/// </summary>
[SkipLocalsInit]
internal static unsafe class DormandPrince<V>
    where V : unmanaged, ILanes<V>
{
    private static ReadOnlySpan<double> Nodes => [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9];

    /// <summary>Tries a step to a time. Leaves the frame there with its slopes, and returns the error over the tolerance.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static V Step(OdePlan plan, V* f, V* end, SlidingMotion? sliding = null)
    {
        Lanes256 span;
        bool isWide = StateSlice<V>.Widened(plan) > 0;
        var rest = StateSlice<V>.Rest(plan, f);
        for (int stage = 2; stage <= OdePlan.Stages; stage++)
        {
            if (isWide)
                DormandPrince<Lanes256>.Reach(stage, plan, StateSlice<V>.Wide(plan, f, &span));
            Reach(stage, plan, rest);
            f[FrameLayout.Time] = stage - 2 < Nodes.Length ? V.Fma(f[plan.Span], V.Of(Nodes[stage - 2]), f[plan.From]) : *end;
            if (typeof(V) == typeof(OneLane) && sliding is not null)
                sliding.Evaluate();
            else
                plan.Slopes.Run(f);
        }
        V isLong = StepControl<V>.IsLong(f[plan.Span], f[plan.From], plan.Job.Until),
            floor = V.Select(isLong, f[plan.Floor], V.Of(double.PositiveInfinity)),
            error = Error(plan, rest, &floor, f + plan.Multiple);
        if (isWide)
        {
            Lanes256 wideFloor = Lanes256.Of(*(double*)&floor),
                multiple = Lanes256.Of(*(double*)(f + plan.Multiple)),
                errors = DormandPrince<Lanes256>.Error(plan, StateSlice<V>.Wide(plan, f, &span), &wideFloor, &multiple);
            for (int lane = 0; lane < Lanes256.Count; lane++)
                error = V.Max(error, V.Of(((double*)&errors)[lane]));
        }
        return error;
    }

    /// <summary>Fits the dense output of the step just tried.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void FitDense(OdePlan plan, V* f)
    {
        Lanes256 span;
        if (StateSlice<V>.Widened(plan) > 0)
            DormandPrince<Lanes256>.FitDense(plan, StateSlice<V>.Wide(plan, f, &span));
        FitDense(plan, StateSlice<V>.Rest(plan, f));
    }

    // Keeps the newest slope and moves to the point of a stage. That slope enters each sum last, since it is the one that arrives late.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Reach(int stage, OdePlan plan, in StateSlice<V> f)
    {
        (nint n, nint count) = (plan.Count, f.Count);
        V h = f.Span;
        V* y = f[plan.First],
            y0 = f[plan.Before],
            y1 = f[plan.Reached],
            s = f[plan.Slope];
        V* k1 = f[plan.StageSlopes],
            k2 = f[plan.StageSlopes + n],
            k3 = f[plan.StageSlopes + 2 * n],
            k4 = f[plan.StageSlopes + 3 * n],
            k5 = f[plan.StageSlopes + 4 * n],
            k6 = f[plan.StageSlopes + 5 * n];
        switch (stage)
        {
            case 2:
                for (nint i = 0; i < count; i++)
                    y[i] = V.Fma(h * V.Of(1.0 / 5), k1[i], y0[i]);
                break;
            case 3:
                for (nint i = 0; i < count; i++)
                    y[i] = V.Fma(h * V.Of(9.0 / 40), k2[i] = s[i], V.Fma(h * V.Of(3.0 / 40), k1[i], y0[i]));
                break;
            case 4:
                for (nint i = 0; i < count; i++)
                {
                    V earlier = V.Fma(V.Of(-56.0 / 15), k2[i], V.Of(44.0 / 45) * k1[i]);
                    y[i] = V.Fma(h * V.Of(32.0 / 9), k3[i] = s[i], V.Fma(h, earlier, y0[i]));
                }
                break;
            case 5:
                for (nint i = 0; i < count; i++)
                {
                    V earlier = V.Fma(V.Of(64448.0 / 6561), k3[i], V.Fma(V.Of(-25360.0 / 2187), k2[i], V.Of(19372.0 / 6561) * k1[i]));
                    y[i] = V.Fma(h * V.Of(-212.0 / 729), k4[i] = s[i], V.Fma(h, earlier, y0[i]));
                }
                break;
            case 6:
                for (nint i = 0; i < count; i++)
                {
                    V earlier = V.Fma(V.Of(46732.0 / 5247), k3[i], V.Fma(V.Of(-355.0 / 33), k2[i], V.Of(9017.0 / 3168) * k1[i]));
                    y[i] = V.Fma(h * V.Of(-5103.0 / 18656), k5[i] = s[i], V.Fma(h, V.Fma(V.Of(49.0 / 176), k4[i], earlier), y0[i]));
                }
                break;
            default:
                for (nint i = 0; i < count; i++)
                {
                    V earlier = V.Fma(V.Of(125.0 / 192), k4[i], V.Fma(V.Of(500.0 / 1113), k3[i], V.Of(35.0 / 384) * k1[i]));
                    y[i] = y1[i] = V.Fma(h, V.Fma(V.Of(11.0 / 84), k6[i] = s[i], V.Fma(V.Of(-2187.0 / 6784), k5[i], earlier)), y0[i]);
                }
                break;
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static V Error(OdePlan plan, in StateSlice<V> f, V* floor, V* multiple)
    {
        // A step over a tolerance near 1e-308 would overflow. Scaling by a power of two changes no digit.
        const double TwoTo128 = 340282366920938463463374607431768211456.0;
        nint n = plan.Count;
        V* y0 = f[plan.Before],
            y1 = f[plan.Reached],
            k1 = f[plan.StageSlopes],
            k2 = f[plan.StageSlopes + n],
            k3 = f[plan.StageSlopes + 2 * n],
            k4 = f[plan.StageSlopes + 3 * n],
            k5 = f[plan.StageSlopes + 4 * n],
            k6 = f[plan.StageSlopes + 5 * n],
            k7 = f[plan.Slope];
        (double rtol, double atol, double coarse) = (plan.Job.Rtol, plan.Job.Atol, plan.CoarseAtol);
        V scaledSpan = f.Span * V.Of(1 / TwoTo128);
        V worst = V.Of(0),
            undefined = V.Of(0);
        for (nint i = 0; i < f.Count; i++)
        {
            V early = V.Fma(V.Of(71.0 / 1920), k4[i], V.Fma(V.Of(-71.0 / 16695), k3[i], V.Of(71.0 / 57600) * k1[i])),
                error = V.Fma(V.Of(-1.0 / 40), k7[i], V.Fma(V.Of(22.0 / 525), k6[i], V.Fma(V.Of(-17253.0 / 339200), k5[i], early)));
            V tolerance = StepControl<V>.Tolerance(y0[i], y1[i], rtol, atol, coarse, *multiple, V.Abs(y0[i]) > *floor);
            worst = V.Greater(worst, V.Abs(error) * (scaledSpan / tolerance));
            undefined = V.Fma(V.Of(0), k2[i] + y1[i] + error, undefined);
        }
        return V.Fma(worst, V.Of(TwoTo128), undefined);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void FitDense(OdePlan plan, in StateSlice<V> f)
    {
        nint n = plan.Count;
        V* y0 = f[plan.Before],
            y1 = f[plan.Reached],
            k1 = f[plan.StageSlopes],
            k3 = f[plan.StageSlopes + 2 * n],
            k4 = f[plan.StageSlopes + 3 * n],
            k5 = f[plan.StageSlopes + 4 * n],
            k6 = f[plan.StageSlopes + 5 * n],
            k7 = f[plan.Slope];
        V* a = f[plan.Dense],
            b = f[plan.Dense + n],
            c = f[plan.Dense + 2 * n],
            d = f[plan.Dense + 3 * n];
        V h = f.Span;
        for (nint i = 0; i < f.Count; i++)
        {
            V rise = y1[i] - y0[i],
                bend = V.Fma(h, k1[i], -rise),
                early = V.Fma(V.Of(87487479700.0 / 32700410799), k3[i], V.Of(-12715105075.0 / 11282082432) * k1[i]),
                middle = V.Fma(V.Of(701980252875.0 / 199316789632), k5[i], V.Fma(V.Of(-10690763975.0 / 1880347072), k4[i], early));
            a[i] = rise;
            b[i] = bend;
            c[i] = V.Fma(-h, k7[i], rise) - bend;
            d[i] = h * V.Fma(V.Of(69997945.0 / 29380423), k7[i], V.Fma(V.Of(-1453857185.0 / 822651844), k6[i], middle));
        }
    }
}
