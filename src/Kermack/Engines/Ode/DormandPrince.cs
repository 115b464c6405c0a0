using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// Dormand and Prince's explicit pair of orders 5 and 4, with Shampine's dense output of order 4. The coefficients are
/// those in Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I".
/// </summary>
internal static unsafe class DormandPrince<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>Tries a step to a time. Leaves the frame there with its slopes, and returns the error over the tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static V Step(OdePlan plan, V* f, V* end)
    {
        nint n = plan.Count;
        Routine slopes = plan.Slopes;
        V* y = f + plan.First,
            y0 = f + plan.Before,
            y1 = f + plan.Reached,
            s = f + plan.Slope,
            t0 = f + plan.From,
            h = f + plan.Span;
        V* k1 = f + plan.StageSlopes,
            k2 = k1 + n,
            k3 = k2 + n,
            k4 = k3 + n,
            k5 = k4 + n,
            k6 = k5 + n;

        // The newest slope enters each sum last, since it is the one that arrives late.
        for (nint i = 0; i < n; i++)
            y[i] = V.Fma(*h * V.Of(1.0 / 5), k1[i], y0[i]);
        f[Kernel.Time] = V.Fma(*h, V.Of(1.0 / 5), *t0);
        slopes.Run(f);
        for (nint i = 0; i < n; i++)
            y[i] = V.Fma(*h * V.Of(9.0 / 40), k2[i] = s[i], V.Fma(*h * V.Of(3.0 / 40), k1[i], y0[i]));
        f[Kernel.Time] = V.Fma(*h, V.Of(3.0 / 10), *t0);
        slopes.Run(f);
        for (nint i = 0; i < n; i++)
            y[i] = V.Fma(*h * V.Of(32.0 / 9), k3[i] = s[i], V.Fma(*h, V.Fma(V.Of(-56.0 / 15), k2[i], V.Of(44.0 / 45) * k1[i]), y0[i]));
        f[Kernel.Time] = V.Fma(*h, V.Of(4.0 / 5), *t0);
        slopes.Run(f);
        for (nint i = 0; i < n; i++)
        {
            V earlier = V.Fma(V.Of(64448.0 / 6561), k3[i], V.Fma(V.Of(-25360.0 / 2187), k2[i], V.Of(19372.0 / 6561) * k1[i]));
            y[i] = V.Fma(*h * V.Of(-212.0 / 729), k4[i] = s[i], V.Fma(*h, earlier, y0[i]));
        }
        f[Kernel.Time] = V.Fma(*h, V.Of(8.0 / 9), *t0);
        slopes.Run(f);
        for (nint i = 0; i < n; i++)
        {
            V earlier = V.Fma(
                V.Of(49.0 / 176),
                k4[i],
                V.Fma(V.Of(46732.0 / 5247), k3[i], V.Fma(V.Of(-355.0 / 33), k2[i], V.Of(9017.0 / 3168) * k1[i]))
            );
            y[i] = V.Fma(*h * V.Of(-5103.0 / 18656), k5[i] = s[i], V.Fma(*h, earlier, y0[i]));
        }
        f[Kernel.Time] = *end;
        slopes.Run(f);
        for (nint i = 0; i < n; i++)
        {
            V earlier = V.Fma(
                V.Of(-2187.0 / 6784),
                k5[i],
                V.Fma(V.Of(125.0 / 192), k4[i], V.Fma(V.Of(500.0 / 1113), k3[i], V.Of(35.0 / 384) * k1[i]))
            );
            y[i] = y1[i] = V.Fma(*h, V.Fma(V.Of(11.0 / 84), k6[i] = s[i], earlier), y0[i]);
        }
        slopes.Run(f);
        return Error(plan, f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static V Error(OdePlan plan, V* f)
    {
        nint n = plan.Count;
        V* y0 = f + plan.Before,
            y1 = f + plan.Reached,
            k7 = f + plan.Slope,
            k = f + plan.StageSlopes;
        V h = f[plan.Span],
            rtol = V.Of(plan.Job.Rtol),
            atol = V.Of(plan.Job.Atol),
            isLong = StepControl<V>.IsLong(h, plan.Job.Until);
        V worst = V.Of(0),
            undefined = V.Of(0);
        for (nint i = 0; i < n; i++, k++)
        {
            V k1 = k[0],
                k3 = k[2 * n],
                k4 = k[3 * n],
                k5 = k[4 * n],
                k6 = k[5 * n];
            V error = V.Fma(
                V.Of(-1.0 / 40),
                k7[i],
                V.Fma(
                    V.Of(22.0 / 525),
                    k6,
                    V.Fma(
                        V.Of(-17253.0 / 339200),
                        k5,
                        V.Fma(V.Of(71.0 / 1920), k4, V.Fma(V.Of(-71.0 / 16695), k3, V.Of(71.0 / 57600) * k1))
                    )
                )
            );
            worst = LaneMath<V>.Greater(worst, V.Abs(error) * (h / StepControl<V>.Tolerance(y0[i], y1[i], rtol, atol, isLong)));
            undefined = V.Fma(V.Of(0), k[n] + y1[i] + error, undefined);
        }
        return worst + undefined;
    }

    /// <summary>Fits the dense output of the step just tried.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void FitDense(OdePlan plan, V* f)
    {
        nint n = plan.Count;
        V* y0 = f + plan.Before,
            y1 = f + plan.Reached,
            k7 = f + plan.Slope,
            k = f + plan.StageSlopes,
            dense = f + plan.Dense;
        V h = f[plan.Span];
        for (nint i = 0; i < n; i++, k++)
        {
            V k1 = k[0],
                k3 = k[2 * n],
                k4 = k[3 * n],
                k5 = k[4 * n],
                k6 = k[5 * n];
            V rise = y1[i] - y0[i],
                bend = V.Fma(h, k1, -rise);
            dense[i] = rise;
            dense[n + i] = bend;
            dense[2 * n + i] = V.Fma(-h, k7[i], rise) - bend;
            dense[3 * n + i] =
                h
                * V.Fma(
                    V.Of(69997945.0 / 29380423),
                    k7[i],
                    V.Fma(
                        V.Of(-1453857185.0 / 822651844),
                        k6,
                        V.Fma(
                            V.Of(701980252875.0 / 199316789632),
                            k5,
                            V.Fma(
                                V.Of(-10690763975.0 / 1880347072),
                                k4,
                                V.Fma(V.Of(87487479700.0 / 32700410799), k3, V.Of(-12715105075.0 / 11282082432) * k1)
                            )
                        )
                    )
                );
        }
    }
}
