using System.Runtime.CompilerServices;
using Kermack.Kernels;

namespace Kermack.Engines.Troughs;

/// <summary>A time during which less than one person was infected, and after which the infection grew again.</summary>
/// <param name="Pool">The infected states.</param>
/// <param name="FellAt">When they fell below one person, or null if they had never reached one.</param>
/// <param name="Lowest">About the least that they came to.</param>
internal sealed record Trough(Pool Pool, double? FellAt, double Lowest);

/// <summary>Some states became too small to follow at one time, and could have grown again at a later one.</summary>
internal sealed record Underflow(Pool Pool, double LostAt, double CouldGrowAt);

/// <summary>Follows the infected through one run with continuous counts, and notes each pool's first trough and underflow.</summary>
internal sealed unsafe class TroughWatch(Plan plan, Pools pools, double* f)
{
    // A value that drops to zero from below this has run out of digits. From above it, something may have emptied it.
    private const double AlmostLost = 1e-280;

    private const double WithinReachOfUnderflow = 1e-100;

    private const int MostGrowthTests = 200;

    private readonly History[] histories = Array.ConvertAll(pools.All, pool => new History(pool));
    private readonly List<Trough> troughs = [];
    private readonly List<Underflow> underflows = [];
    private readonly double smallest = plan.Job.SmallestFollowed;
    private readonly int peopleStates = plan.Model.PeopleStates;
    private GrowthTest? growth;
    private int testsAfterTimeline;
    private double lastTime,
        nextGrowthTest;

    /// <summary>Looks at the frame after a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NoteStep()
    {
        double now = f[FrameLayout.Time];
        bool anyIsLost = false;
        pools.Imports?.Run(f);
        foreach (History history in histories)
        {
            Pool pool = history.Pool;
            double total = Total(pool),
                imported = pool.ImportSlot is { } slot && f[slot] > 0 ? f[slot] * (now - lastTime) : 0;
            if (total < smallest && history.Last >= smallest && (history.Last < AlmostLost || CannotEmpty(pool)))
                history.LostAt = now;
            else if (total > AlmostLost && history.LostAt is not null)
                Return(history, now, isFromOutside: imported > 0 || !pool.IsInfection);
            anyIsLost |= history.LostAt is not null;
            if (total is > 0 and < WithinReachOfUnderflow || history.LostAt is not null)
                plan.Findings.NearsUnderflow = true;
            if (pool.IsInfection)
                Follow(history, total, imported, now);
            history.Last = total;
        }
        lastTime = now;
        if (anyIsLost && now >= nextGrowthTest)
            TestGrowth(now);
    }

    /// <summary>Looks at the frame after the timeline has acted, at the time of the last step.</summary>
    public void NoteTimeline()
    {
        foreach (History history in histories)
        {
            double total = Total(history.Pool);
            if (total == history.Last)
                continue;

            // What grows from cases that were brought in, or after all were removed, has not come through the trough.
            if (total > 2 * history.Last || (total == 0 && history.LostAt is null))
                (history.IsInTrough, history.Highest, history.FellAt) = (false, total, null);
            if (total > AlmostLost)
                history.LostAt = null;
            if (history.Pool.IsInfection)
                Follow(history, total, Math.Max(0, total - history.Last), lastTime);
            history.Last = total;
        }

        // A change to a parameter may last only a short time, so it gets a test of its own.
        if (Array.Exists(histories, history => history.LostAt is not null) && testsAfterTimeline++ < MostGrowthTests)
            TestGrowth(lastTime);
    }

    /// <summary>Hands over what it found, at the end of the run.</summary>
    public void Finish()
    {
        nextGrowthTest = 0;
        NoteStep();
        foreach (History history in histories.Where(each => each.IsInTrough && each.HighestSinceLowest >= 10 * each.Lowest))
            EndTrough(history);
        plan.Findings.Troughs = troughs;
        plan.Findings.Underflows = underflows;
    }

    // The equations reach zero only through a total flow. Euler's method also does so when a step takes everyone.
    private bool CannotEmpty(Pool pool) => pool is { IsInfection: true, CanBeDrained: false } && plan.Job.Engine == Engine.Ode;

    private double Total(Pool pool)
    {
        double* states = f + plan.Layout.States;
        double total = 0;
        foreach (int state in pool.States)
            total += state < peopleStates ? Math.Max(0, states[state]) : Math.Abs(states[state]);
        return total;
    }

    private void Follow(History history, double total, double imported, double now)
    {
        if (!history.IsInTrough)
        {
            history.Highest = Math.Max(history.Highest, total);
            if (total < 1 && history.Last >= 1)
                history.FellAt = total > 0 ? lastTime + (now - lastTime) * Math.Log(history.Last) / Math.Log(history.Last / total) : now;

            // A first case that dips a little before it spreads has not fallen into a trough.
            if (!(total < 1 && total < history.Highest / 2))
                return;
            (history.IsInTrough, history.Imported, history.Lowest) = (true, 0, double.PositiveInfinity);
        }
        history.Imported += imported;
        if (total < history.Lowest)
            history.Lowest = history.HighestSinceLowest = total;
        history.HighestSinceLowest = Math.Max(history.HighestSinceLowest, total);
        if (total >= Math.Max(1, 2 * history.Lowest))
            EndTrough(history);
    }

    private void EndTrough(History history)
    {
        // If a whole case arrives from outside meanwhile, a real epidemic could return too.
        if (history is { Lowest: > 0, Imported: < 1, HasTrough: false })
        {
            troughs.Add(new Trough(history.Pool, history.FellAt, history.Lowest));
            history.HasTrough = true;
        }
        (history.IsInTrough, history.Highest) = (false, history.HighestSinceLowest);
    }

    private void TestGrowth(double now)
    {
        nextGrowthTest = now + plan.Job.Until / MostGrowthTests;
        Func<Pool, bool> canGrow = (growth ??= new GrowthTest(plan.Model)).At(leaf => f[plan.Layout.SlotOf(leaf)]);
        foreach (History history in histories.Where(each => each.LostAt is not null && canGrow(each.Pool)))
            Return(history, now, isFromOutside: false);
    }

    private void Return(History history, double now, bool isFromOutside)
    {
        if (!isFromOutside && !history.HasUnderflow)
        {
            underflows.Add(new Underflow(history.Pool, history.LostAt!.Value, now));
            history.HasUnderflow = true;
        }
        history.LostAt = null;
    }

    private sealed class History(Pool pool)
    {
        public readonly Pool Pool = pool;
        public double Last,
            Highest,
            Lowest,
            HighestSinceLowest,
            Imported;
        public double? FellAt,
            LostAt;
        public bool IsInTrough,
            HasTrough,
            HasUnderflow;
    }
}
