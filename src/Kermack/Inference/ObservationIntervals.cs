using Kermack.Data;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// The times at which a run pauses for some rows of data. Those are the rows' own, and the start of each reporting interval that does not
/// begin at the row before, so that <c>new(flow)</c> is always the count since the last pause.
/// </summary>
internal sealed class ObservationIntervals
{
    public ObservationIntervals(IReadOnlyList<double> times, IReadOnlyList<double> intervalStarts)
    {
        var ends = new List<(double Time, int Row)>();
        for (int row = 0; row < times.Count; row++)
        {
            double last = row == 0 ? 0 : times[row - 1];
            if (intervalStarts[row] > last + 1e3 * Rounding.Slack(times[row]))
                ends.Add((intervalStarts[row], -1));
            ends.Add((times[row], row));
        }
        (Ends, Rows) = ([.. ends.Select(end => end.Time)], [.. ends.Select(end => end.Row)]);
        OfRow = [.. Enumerable.Range(0, Rows.Length).Where(leg => Rows[leg] >= 0)];
    }

    public double[] Ends { get; }

    /// <summary>The row of data at each end, or -1.</summary>
    public int[] Rows { get; }

    /// <summary>The leg that ends at each row.</summary>
    public int[] OfRow { get; }

    /// <summary>When a run ends. It must last a moment even if the only row is at the start.</summary>
    public double Until => Math.Max(Ends[^1], 1e-100);

    public static ObservationIntervals Of(CaseData data) => new(data.Times, data.IntervalStarts);

    /// <summary>The two arguments of each observation.</summary>
    public static List<Quantity> Arguments(CheckedModel model) =>
        [
            .. model.Observations.SelectMany(observation =>
                new Quantity[] { new(observation.Name, observation.First), new(observation.Name, observation.Second) }
            ),
        ];
}
