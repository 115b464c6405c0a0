using System.Runtime.CompilerServices;
using Kermack.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Ode;

/// <summary>How both solvers judge a step and choose the next.</summary>
internal static class StepControl<V>
    where V : unmanaged, ILanes<V>
{
    public const double MostGrowth = 6;

    /// <summary>
    /// The error that a value may have. An epidemic can regrow from far below atol, and then its timing hangs on the digits
    /// down there, so small values keep a multiple of rtol of their size. Values under the run's floor need only the coarse tolerance,
    /// and so do all values in a very short step, as at a jump in a rate.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Tolerance(V before, V after, double rtol, double atol, double coarse, V multiple, V keepsDigits)
    {
        V relative = V.Of(rtol) * V.Greater(V.Abs(before), V.Abs(after)),
            fine = relative * multiple;

        // The first form is the usual case of the second, and makes a sweep a tenth faster.
        return relative
            + (
                atol == coarse
                    ? V.Select(keepsDigits & (fine < V.Of(atol)), fine, V.Of(atol))
                    : V.Select(keepsDigits, V.Lesser(fine, V.Of(atol)), V.Of(coarse))
            );
    }

    /// <summary>Whether a step is not very short. In a very long run, that is judged by the time so far.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V IsLong(V span, V time, double until) =>
        span > (until <= 1e4 ? V.Of(1e-7 * until) : V.Lesser(V.Of(1e-7 * until), V.Fma(time, V.Of(1e-7), V.Of(1e-3))));

    /// <summary>The factor for the next step: about 0.9 × error^(-1/order), and the least if the error is NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Factor(V error, double order, V mostGrowth)
    {
        // The top bits of a double are its logarithm to within 6%, which is plenty here and costs no call.
        const double TwoTo52 = 4503599627370496.0,
            One = 1023.0 * (1 << 20),
            Safety = -0.2 * (1 << 20);
        V log = ((V.Abs(error) >>> 32) | V.Of(TwoTo52)) - V.Of(TwoTo52 + One);
        V factor = V.Fma(log, V.Of(-1 / order), V.Of(TwoTo52 + One + Safety)) << 32;
        return V.Lesser(V.Greater(factor, V.Of(0.2)), mostGrowth);
    }

    /// <summary>Sets the integrated slots to the path at a fraction of the step.</summary>
    [MethodImpl(AggressiveInlining)]
    public static unsafe void Interpolate(OdePlan plan, V* f, V part)
    {
        nint n = plan.Count;
        V* y = f + plan.First,
            before = f + plan.Before,
            dense = f + plan.Dense;
        for (nint i = 0; i < n; i++)
            Interpolate((double*)(y + i), (double*)(before + i), (double*)(dense + i), n * (sizeof(V) / sizeof(double)), part);
    }

    /// <summary>The same for one pack of numbers, whose terms of dense output lie so many numbers apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public static unsafe void Interpolate(double* y, double* before, double* dense, nint apart, V part)
    {
        V rest = V.Of(1) - part,
            inner = V.Fma(part, V.Fma(rest, *(V*)(dense + 3 * apart), *(V*)(dense + 2 * apart)), *(V*)(dense + apart));
        *(V*)y = V.Fma(part, V.Fma(rest, inner, *(V*)dense), *(V*)before);
    }
}
