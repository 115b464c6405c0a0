using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Kermack.Engines.Ode;

/// <summary>
/// Decides how far below atol a run keeps the digits of its values, on a scalar frame. The floor starts at 1e-60, since anything
/// smaller is usually the far end of a chain of stages or places that is just starting to fill, and would only cost steps.
/// It drops to the smallest double once a value is falling towards it, or is put beneath it.
/// </summary>
internal sealed unsafe class SmallValues(OdePlan plan, double* f)
{
    private const double FirstFloor = 1e-60;

    // A value above this cannot fall to the first floor in the fewest steps between two reviews.
    private const double NearFloor = 1e-38;
    private const int FewestStepsBetweenReviews = 32;

    // In a larger model the far end of some chain is often just starting to fill, and every stop would cost extra steps.
    private const int MostCheckedForSeeding = 200;

    private readonly bool hasTimeline = plan.Model.Timeline.Count > 0;

    // Where the people are among the integrated values. With jumps, none are.
    private readonly int firstCount = Math.Max(0, plan.Layout.States - plan.First),
        afterLastCount = plan.Layout.States + plan.Model.PeopleStates - plan.First;

    // The most halvings of a value in one step. The error estimate of a step that decays by exp(-z) is about z^5 / 1200.
    private readonly double halvingsInStep = 1.8 * Math.Pow(1200 * (FirstMultiple(plan.Job) + 1) * plan.Job.Rtol, 0.2);
    private int underFloor;

    private bool IsDeep => f[plan.Multiple] < FirstMultiple(plan.Job);

    public void Begin() =>
        (f[plan.Floor], f[plan.Multiple], f[plan.FloorReview]) = (FirstFloor, FirstMultiple(plan.Job), double.PositiveInfinity);

    /// <summary>Looks at the starting values and their slopes.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void NoteStart()
    {
        if (CountUnderFloor(plan.Before) + CountUnderFloor(plan.StageSlopes) > 0)
            GoDeep();
    }

    public void BeforeTimeline() => underFloor = hasTimeline ? CountUnderFloor(plan.First) : 0;

    public void AfterTimeline()
    {
        if (hasTimeline && CountUnderFloor(plan.First) > underFloor)
            GoDeep();
    }

    /// <summary>Looks again after a stop, at which values and rates may have jumped. The next step must have been readied.</summary>
    public void AfterStop()
    {
        Review();
        if (plan.Count <= MostCheckedForSeeding)
            ShortenStepIfSeeded();
    }

    public void ReviewIfDue()
    {
        if (f[plan.Steps] >= f[plan.FloorReview])
            Review();
    }

    /// <summary>
    /// An empty compartment has no digits to keep, so atol alone would judge its first step. If only a trace flows in,
    /// as with rare imported cases, that step is made short.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void ShortenStepIfSeeded()
    {
        for (int i = firstCount; i < afterLastCount; i++)
            if (f[plan.Before + i] == 0 && f[plan.StageSlopes + i] * f[plan.Proposed] is > 0 and var gain && gain < 100 * plan.CoarseAtol)
                f[plan.Proposed] = Math.Min(f[plan.Proposed], 1e-6 * plan.Job.Until);
    }

    // An error of much over 0.1% could step a small value below zero, where it would be lost.
    private static double FirstMultiple(Job job) => job.Rtol <= 1e-6 ? 1000 : 1e-3 / job.Rtol;

    // The next review comes before any value could reach the first floor, so the steps themselves need no test.
    [MethodImpl(AggressiveOptimization)]
    private void Review()
    {
        (double least, double leastFalling) = (1, 1);
        for (int i = 0; i < plan.Count; i++)
        {
            double value = f[plan.Before + i],
                size = Math.Abs(value);
            if (size > 0 && size < least)
                least = size;
            if (size > 0 && size < leastFalling && (value > 0 ? f[plan.StageSlopes + i] < 0 : f[plan.StageSlopes + i] > 0))
                leastFalling = size;
        }
        if (leastFalling < NearFloor)
            f[plan.Floor] = plan.Job.SmallestFollowed;
        if (leastFalling < FirstFloor)
            GoDeep();
        double halvingsToFloor = Math.ILogB(least) - Math.ILogB(FirstFloor);
        f[plan.FloorReview] = IsDeep
            ? double.PositiveInfinity
            : f[plan.Steps] + Math.Max(FewestStepsBetweenReviews, halvingsToFloor / halvingsInStep);
    }

    // The errors add up over so deep a trough, so each step is allowed less.
    private void GoDeep() => (f[plan.Floor], f[plan.Multiple]) = (plan.Job.SmallestFollowed, FirstMultiple(plan.Job) / 10);

    [MethodImpl(AggressiveOptimization)]
    private int CountUnderFloor(int array)
    {
        int count = 0;
        for (int i = 0; i < plan.Count; i++)
            count += Math.Abs(f[array + i]) is > 0 and <= FirstFloor ? 1 : 0;
        return count;
    }
}
