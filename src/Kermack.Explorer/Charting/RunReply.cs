using Kermack.Engines;
using Kermack.Explorer.Editing;
using Kermack.Explorer.Fitting;
using Kermack.Explorer.Serving;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Explorer.Charting;

/// <summary>The curves of a scene. A slow ensemble sends them again and again as its runs arrive.</summary>
internal sealed class RunReply
{
    private const int SmoothRows = 400,
        SmoothRowsOfLongRun = 1500,
        MostSpells = 2000;

    private readonly Workspace workspace;
    private readonly ResolvedRequest scene;
    private readonly Reply reply;
    private readonly RunSetup setup;
    private readonly Selection chosen;

    public RunReply(Workspace workspace, ResolvedRequest scene, Reply reply)
    {
        (this.workspace, this.scene, this.reply) = (workspace, scene, reply);
        setup = new RunSetup(scene.Model, scene.Options, reply, reply.Cancellation);
        chosen = new Selection(setup.Job.Model, scene.Infection, scene.Question.Group);
    }

    public void Send()
    {
        double[] rows = setup.RowTimes(columns: 1),
            smooth = Smooth(rows);
        Quantity[] cases = chosen.Cases is { } flow ? [new Quantity("New cases", flow.SinceLastRow)] : [];
        Job job = setup.Job with
        {
            RowTimes = smooth,
            Columns = [.. chosen.Compartments, .. chosen.Others, .. cases],
            Peaks = chosen.Compartments,
            Finals = chosen.Cases is null ? [] : [new Quantity("Cases", chosen.Cases.Cumulative)],
            Log = [],
            WatchesTroughs = !setup.Job.Engine.CountsPeople,
        };
        Finished runs = LiveRun.Of(setup, job, soFar => reply.Send(Of(soFar, soFar, null)));

        // New cases are counted between the table's own rows, so that both give the same numbers.
        Finished counted =
            smooth == rows || cases.Length == 0 ? runs : LiveRun.Of(setup, setup.Job with { RowTimes = rows, Columns = cases });
        reply.Send(Of(runs, counted, DataReply.Expected(workspace.Data, scene, setup, smooth)));
    }

    // Only the equations can give more rows without changing their answer.
    private double[] Smooth(double[] rows)
    {
        int wanted = setup.Every > 1 ? SmoothRowsOfLongRun : SmoothRows;
        if (setup.Job.Engine != Engine.Ode || rows.Length >= wanted)
            return rows;
        int parts = ((int[])[2, 4, 10, 20, 50]).FirstOrDefault(each => each * rows.Length >= wanted, 100);
        double step = setup.Every / parts;
        return
        [
            .. Enumerable.Range(0, (int)Math.Ceiling(setup.Job.Until / step * (1 - 1e-12))).Select(row => Rounding.Tidy(row * step)),
            setup.Job.Until,
        ];
    }

    private object Of(Finished runs, Finished counted, List<Curve>? expected)
    {
        Job job = runs.Job;
        Curve Compartment(int column) =>
            Curve.Of(runs, column) with
            {
                Peak = runs.Cells[job.FirstPeak + column].Mean,
                PeakTime = runs.Cells[job.FirstPeakTime + column].Mean,
            };
        double firstCases = job.Engine.CountsPeople ? Rounding.Nearest(chosen.FirstCases) : chosen.FirstCases;
        bool isEnsemble = job.Runs > 1;
        return new
        {
            Engine = job.Engine.Name,
            Runs = runs.Count,
            Complete = runs.Count == job.Runs,
            job.Until,
            setup.Every,
            Dt = job.Engine.IsStepwise ? job.Dt : (double?)null,
            chosen.Population,
            Compartments = Enumerable.Range(0, chosen.Compartments.Count).Select(Compartment),
            Others = Enumerable.Range(chosen.Compartments.Count, chosen.Others.Count).Select(column => Curve.Of(runs, column)),
            Cases = chosen.Cases is null ? null : Curve.Of(counted, counted.Job.Columns.Count - 1, WholeIntervals(counted.Job.RowTimes)),
            TotalCases = chosen.Cases is null ? (double?)null : runs.Cells[job.FirstFinal].Mean,
            FinalSizes = chosen.Cases is not null && isEnsemble
                ? Array.ConvertAll(runs.Values![job.FirstFinal].ToArray(), size => size + firstCases)
                : null,
            Spells = Spells(runs, isEnsemble),
            Expected = expected,
            Followers = Followers(),
            Command = ShellCommand.Of(workspace, scene),
            Warnings = Reply.Described([.. scene.Model.Warnings, .. setup.Warnings]),
        };
    }

    // The first row ends no interval, and a short last one would look like a fall in cases.
    private int[] WholeIntervals(double[] times) =>
        [.. Enumerable.Range(1, times.Length - 1).Where(row => times[row] - times[row - 1] > setup.Every * (1 - 1e-6))];

    // A condition is met at another time in each run, so an ensemble's spells are marked as those of its first.
    private static IEnumerable<object> Spells(Finished runs, bool isEnsemble) =>
        InterventionPeriod
            .In(runs.Course, runs.Job.Model)
            .Take(MostSpells)
            .Select(spell => new
            {
                Label = isEnsemble && spell.Line.Timing is Triggered ? $"{spell.Line.Label} (in the first run)" : spell.Line.Label,
                Triggered = spell.Line.Timing is Triggered,
                spell.From,
                To = Math.Min(spell.To, runs.Job.Until),
            });

    private Dictionary<string, double> Followers() =>
        scene.Moved.Count == 0 || !scene.Panel.Knobs.Any(knob => knob.Follows)
            ? []
            : scene
                .Panel.PositionsIn(scene.Model)
                .Where(each => each.Knob.Follows)
                .ToDictionary(each => each.Knob.Name, each => each.Value);
}
