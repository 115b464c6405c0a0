using Kermack.Data;
using Kermack.Explorer.Charting;
using Kermack.Explorer.Serving;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Runs;

namespace Kermack.Explorer.Fitting;

/// <summary>The data on a model's time axis, and what the model expects them to be.</summary>
internal static class DataReply
{
    private const int MostSeries = 8,
        MostRowsAhead = 1000;

    /// <summary>A file that cannot be read is reported here, so that the model still runs.</summary>
    public static object Of(UploadStore shelf, PageRequest question, CheckedModel model)
    {
        string[] columns = [];
        try
        {
            columns = shelf.Columns(question);
            Reading reading = shelf.Read(question, model);
            return new
            {
                Columns = columns,
                Observed = model.Observations.Count,
                reading.Data.Description,
                reading.Data.Times,
                Starts = reading.Data.IntervalStarts,
                Series = reading.Names.Select((name, i) => new { Name = name, Values = reading.Data.Values[i] }),
                Warnings = Reply.Described(reading.Warnings),
            };
        }
        catch (InputException refusal)
        {
            return new
            {
                Columns = columns,
                Observed = model.Observations.Count,
                Errors = Reply.Described(refusal.Diagnostics),
            };
        }
    }

    /// <summary>The centre of each observation's distribution, for the chosen group or else the first few. Null if there is nothing to compare.</summary>
    public static List<Curve>? Expected(UploadStore shelf, ResolvedRequest scene, RunSetup setup, double[] chartRows)
    {
        CheckedModel model = setup.Job.Model;
        if (scene.Question.Data is null || model.Observations.Count == 0 || TryRead(shelf, scene) is not { } data)
            return null;
        Quantity[] centres =
        [
            .. model
                .Observations.Where(each =>
                    scene.Question.Group is null || each.Cell.Axes.Length == 0 || each.Cell.Labels == scene.Question.Group
                )
                .Take(MostSeries)
                .Select(each => new Quantity(each.Name, each.Distribution.Expected(each.First, each.Second))),
        ];

        // A count over a reporting interval exists only at the end of one, so such a curve keeps the data's own rhythm.
        bool overIntervals = Graph.Nodes(centres.Select(centre => centre.Value)).Exists(node => node.Op == Op.CumulativeAtLastRow);
        double[] shown =
            [.. data.Times.Concat(overIntervals ? Ahead(data, setup.Job.Until) : chartRows).Where(time => time >= 0).Distinct().Order()],
            rows = [.. shown.Concat(overIntervals ? data.IntervalStarts : []).Append(0).Where(time => time >= 0).Distinct().Order()];
        if (centres.Length == 0 || rows.Length < 2)
            return null;
        Finished runs = LiveRun.Of(setup, setup.Job with { Until = rows[^1], RowTimes = rows, Columns = centres });
        int[] kept = Array.ConvertAll(shown, time => Array.BinarySearch(rows, time));
        return [.. centres.Select((_, column) => Curve.Of(runs, column, kept))];
    }

    private static IEnumerable<double> Ahead(CaseData data, double until) =>
        Enumerable
            .Range(1, MostRowsAhead)
            .Select(row => Rounding.Tidy(data.Times[^1] + row * (data.Times[^1] - data.IntervalStarts[^1])))
            .TakeWhile(time => time <= until);

    // The model's description has already said what is wrong with the file.
    private static CaseData? TryRead(UploadStore shelf, ResolvedRequest scene)
    {
        try
        {
            return shelf.Read(scene.Question, scene.Model.Checked).Data;
        }
        catch (InputException)
        {
            return null;
        }
    }
}
