using System.Runtime.CompilerServices;
using Kermack.Kernels;
using Kermack.Models;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Network;

/// <summary>How fast each channel of one run brings candidates, and which transition a candidate is.</summary>
internal sealed unsafe class ChannelRates(NetworkPlan plan, double* f)
{
    // Rates are checked at the start of each window, so even one that brings no events cannot stay negative unseen.
    private const double LongestWindow = 1.0 / 256,
        ShortestWindow = 1e-14;

    private readonly Channel[] channels = plan.Channels;
    private readonly int[] moving = [.. Enumerable.Range(0, plan.Channels.Length).Where(index => plan.Channels[index].Moves)];
    private readonly double[] ceilings = new double[plan.Channels.Length];
    private readonly double* counts = f + plan.Layout.States;

    public ChannelSumTree Tree { get; } = new(plan.Channels.Length);

    /// <summary>Each channel's count, load or sum.</summary>
    public double[] Sizes { get; } = new double[plan.Channels.Length];

    /// <summary>Whether a factor is unsound but moves nobody yet, so that each event must be followed by a full check.</summary>
    public bool IsWatchful { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Resize(int channel, double size) => Tree.Set(channel, ceilings[channel] * (Sizes[channel] = size));

    /// <summary>Takes in the factors that an event has changed. False if that calls for <see cref="Open"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Follow() => !IsWatchful && (moving.Length == 0 || FollowMoving());

    /// <summary>The transition that a candidate brings to a person in some state, or -1.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Choose(int channel, int state, double uniform)
    {
        Outlet[] outlets = channels[channel].Outlets;
        int first = 0;
        for (int span = outlets.Length; span > 1; span -= span / 2)
            if (outlets[first + span / 2 - 1].From < state)
                first += span / 2;
        double rest = uniform * ceilings[channel];
        for (; first < outlets.Length && outlets[first].From == state; first++)
        {
            double factor = f[outlets[first].Factor];
            if (!IsSound(factor))
                throw Unsound(channel, outlets[first]);
            if ((rest -= factor) < 0)
                return outlets[first].Transition;
        }
        return -1;
    }

    /// <summary>Checks the rates and bounds them over a window from now, whose end it returns. The sizes must be up to date.</summary>
    public double Open()
    {
        double now = f[FrameLayout.Time],
            until = plan.Job.Until;
        f[plan.WindowStart] = now;
        for (double width = LongestWindow * until; ; width /= 2)
        {
            double end = f[plan.WindowEnd] = plan.RatesNow is null ? f[plan.Stop] : Math.Min(now + width, f[plan.Stop]),
                present = 0;
            plan.Rates.Run(f);
            IsWatchful = false;
            for (int channel = 0; channel < channels.Length; channel++)
            {
                present += Sizes[channel] * Ceiling(channel, bounds: false);
                Tree.Weights[channel] = Sizes[channel] * (ceilings[channel] = Ceiling(channel, bounds: true));
            }
            Tree.Resum();

            // About one candidate, and a tenth of the rest, may be wasted on the looseness of the bounds.
            if ((Tree.Total - 1.1 * present) * (end - now) <= 1)
                return end;
            if (plan.RatesNow is null || width < ShortestWindow * until)
                throw new FailureDiagnosis(plan, f).Runaway();
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static bool IsSound(double factor) => factor is >= 0 and < double.PositiveInfinity;

    [MethodImpl(AggressiveOptimization)]
    private bool FollowMoving()
    {
        foreach (int channel in moving)
            Tree.Set(channel, Sizes[channel] * (ceilings[channel] = Ceiling(channel, bounds: true)));
        return Tree.Total < double.PositiveInfinity;
    }

    [MethodImpl(AggressiveOptimization)]
    private double Ceiling(int channel, bool bounds)
    {
        double highest = 0,
            sum = 0;
        int from = -1;
        foreach (Outlet outlet in channels[channel].Outlets)
        {
            double factor = f[bounds ? outlet.Bound : outlet.Factor];
            if (!IsSound(factor))
            {
                if (Sizes[channel] > 0 && counts[outlet.From] > 0)
                    return bounds && outlet.Bound != outlet.Factor ? double.PositiveInfinity : throw Unsound(channel, outlet);
                (factor, IsWatchful) = (0, true);
            }
            (sum, from) = (outlet.From == from ? sum + factor : factor, outlet.From);
            highest = sum > highest ? sum : highest;
        }
        return highest;
    }

    // A rate that reads no neighbours is the one written, so the usual message can give the values in it.
    private ComputationException Unsound(int channel, Outlet outlet)
    {
        Expr rate = plan.Contacts.Rates[outlet.Transition];
        return (
            channels[channel].Kind == ChannelKind.Own && !plan.Contacts.ReadsNeighbours(rate)
                ? new FailureDiagnosis(plan, f).BadRate()
                : null
        ) ?? plan.BadRate(outlet, f[outlet.Factor], f[FrameLayout.Time]);
    }
}
