using System.Diagnostics;
using Kermack.Analysis;
using Kermack.Engines;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Explorer.Charting;

/// <summary>The reproduction number at some times. It is NaN where there is none, and the reason then says why.</summary>
internal sealed record Reproduction(double[] Times, double[] Values, string? Reason);

/// <summary>
/// The reproduction number along the equations' path: the spectral radius of the next-generation matrix at each row's state,
/// with the parameters that the timeline has in force then.
/// </summary>
internal sealed class ReproductionCourse
{
    private const int MostGaps = 256,
        FewestGaps = 16,
        MostValues = 2_000_000,
        MostChanges = 64;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.25);

    private readonly CheckedModel model;
    private readonly Infection infection;
    private readonly Populations populations;
    private readonly List<Quantity> columns;
    private readonly Dictionary<(Op, int), int> columnOfLeaf = [];
    private string? reason;

    private ReproductionCourse(CheckedModel model, Infection infection)
    {
        (this.model, this.infection, populations) = (model, infection, new Populations(model.FrozenAt(0), infection));
        columns = [.. Enumerable.Range(0, model.StateCount).Select(state => new Quantity("", Expr.State(state)))];
        foreach (Expr leaf in Graph.Nodes(model.Drivers).Where(node => node.Op is Op.Switch or Op.Cumulative))
            if (columnOfLeaf.TryAdd((leaf.Op, leaf.Index), columns.Count))
                columns.Add(new Quantity("", leaf));
    }

    public static Reproduction Of(ResolvedRequest scene, CancellationToken cancellation)
    {
        if (scene.Infection.Flows.Count == 0)
            return new Reproduction([], [], "No flow is an infection.");
        try
        {
            var setup = new RunSetup(scene.Model, new RunOptions { Until = scene.Until }, null, cancellation);
            return new ReproductionCourse(scene.Model.Checked, scene.Infection).Follow(setup, cancellation);
        }
        catch (Exception failure) when (failure is KermackException or NoSuchFigureException)
        {
            return new Reproduction([], [], (failure as KermackException)?.Diagnostics[0].Message ?? failure.Message);
        }
    }

    private Reproduction Follow(RunSetup setup, CancellationToken cancellation)
    {
        // A long run may hold many waves.
        int gaps = setup.Job.Until > MostGaps ? MostGaps : MostGaps / 2;
        while (gaps > FewestGaps && (long)gaps * columns.Count > MostValues)
            gaps /= 2;
        double until = setup.Job.Until;
        double[] even = [.. Enumerable.Range(0, gaps + 1).Select(row => until * row / gaps)],
            steps = AroundChanges(setup),
            times = [.. even.Concat(steps).Distinct().Order()];
        Finished path = LiveRun.Of(setup, setup.Job with { RowTimes = times, Columns = columns });

        // A coarse curve comes first, and is made twice as fine for as long as that is quick.
        var found = new SortedDictionary<double, double>();
        void Find(IEnumerable<double> wanted)
        {
            foreach (double time in wanted.Where(time => !found.ContainsKey(time)))
            {
                cancellation.ThrowIfCancellationRequested();
                found[time] = At(time, path.Values!.OfRun(0, Array.BinarySearch(times, time) * columns.Count, columns.Count));
            }
        }
        Find([0]);
        var clock = Stopwatch.StartNew();
        Find(steps);
        for (int stride = gaps / FewestGaps; stride > 0 && (stride == gaps / FewestGaps || clock.Elapsed < Patience); stride /= 2)
            Find(even.Where((_, row) => row % stride == 0));
        return new Reproduction([.. found.Keys], [.. found.Values], reason);
    }

    // A row on each side of a change draws it as the step that it is.
    private static double[] AroundChanges(RunSetup setup)
    {
        if (setup.Job.Model.Timeline.Count == 0)
            return [];
        Job job = setup.Job with { Log = [] };
        LiveRun.Of(setup, job);
        double[] changes = [.. job.Log!.Select(happening => happening.Time).Distinct()];
        return changes.Length > MostChanges
            ? []
            :
            [
                .. changes
                    .SelectMany(time => (double[])[time - 1e-5 * job.Until, time + 1e-5 * job.Until])
                    .Where(time => time > 0 && time < job.Until),
            ];
    }

    private double At(double time, double[] row)
    {
        double[] state = [.. row.Take(model.StateCount).Select((value, i) => i < model.PeopleStates ? Math.Max(0, value) : value)],
            infected = [.. state.Select((count, i) => infection.Carries(i) ? count : 0)];
        CheckedModel frozen = model.WithRates(
            Graph.Rewriter(node =>
                node.Op == Op.Time ? time
                : node.Op is Op.Switch or Op.Cumulative && columnOfLeaf.TryGetValue((node.Op, node.Index), out int column) ? row[column]
                : node
            )
        );
        try
        {
            CheckedModel crowded = Bystanders.Add(frozen, infection, infected);
            var linearisation = new DiseaseFreeLinearisation(crowded, infection, state, populations.IsHost);
            return AtPresentRates(frozen, crowded, linearisation, state) is { } scaled
                ? new DiseaseFreeLinearisation(scaled, infection, state, populations.IsHost).ReproductionNumber
                : linearisation.ReproductionNumber;
        }
        catch (NoSuchFigureException missing)
        {
            reason ??= missing.Message;
            return double.NaN;
        }
    }

    /// <summary>
    /// An invasion has the rates of a few cases. Where a rate per case changes as cases mount, as when people grow careful or
    /// hospitals fill, this scales it to what it is now. Null if none does.
    /// </summary>
    private CheckedModel? AtPresentRates(CheckedModel frozen, CheckedModel crowded, DiseaseFreeLinearisation linearisation, double[] state)
    {
        MemoizedVisitor<double> now = frozen.At(state),
            withNoCases = crowded.At([.. state.Select((count, i) => infection.Carries(i) ? 0 : count)]);
        var linear = new Dictionary<Transition, double>(ReferenceEqualityComparer.Instance);
        foreach (DiseaseFreeLinearisation.Event each in linearisation.Events)
            linear[each.Transition] = linear.GetValueOrDefault(each.Transition) + each.Rate * state[each.By];
        Transition[] scaled = [.. crowded.Transitions];
        bool differs = false;
        for (int i = 0; i < scaled.Length; i++)
        {
            if (!linear.TryGetValue(scaled[i], out double expected))
                continue;

            // Beside a steady import, the part that a trace of cases causes is lost in rounding.
            double imported = withNoCases[scaled[i].Flux],
                ratio = (now[frozen.Transitions[i].Flux] - imported) / expected;
            if (expected > 1e-6 * imported && double.IsFinite(ratio) && ratio >= 0 && Math.Abs(ratio - 1) > 1e-9)
                (scaled[i], differs) = (scaled[i] with { Rate = scaled[i].Rate * ratio }, true);
        }
        return differs ? crowded with { Transitions = scaled } : null;
    }
}
