using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Runs;
using Kermack.Sharing;

namespace Kermack.Studies;

// The search for points at which a wave was lost to underflow.
internal sealed partial class Experiment
{
    private const int MostPointsCheckedForUnderflow = 200;

    // The extreme points are run again with the watch. The others are too, but only if one of those came close to an underflow.
    private void WarnOfUnderflow(PointBatch batch, Job job, Workers workers)
    {
        if (options.Processes is Follower || Warnings.Exists(known => known.Kind == ErrorCode.Underflow))
            return;
        if (UnderflowCheck.For(job, workers) is not { } check)
            return;
        int count = batch.Points.Length,
            spread = Math.Min(count, MostPointsCheckedForUnderflow);
        IEnumerable<int> others = Enumerable.Range(0, spread).Select(i => (int)((long)i * count / spread)).TakeWhile(_ => check.CameClose);
        foreach (int point in ExtremePoints(batch).Concat(others).Distinct())
        {
            if (check.At((_, values) => batch.Fill(point, values)) is not { } warning)
                continue;
            Warnings.Add(warning.After($"With {Describe(batch.Point(point))}, and perhaps at other values:"));
            return;
        }
    }

    // The last point, and one at either end of each parameter.
    private IEnumerable<int> ExtremePoints(PointBatch batch)
    {
        IEnumerable<int> all = Enumerable.Range(0, batch.Points.Length);
        return Enumerable
            .Range(0, names.Length)
            .SelectMany(i => new[] { all.MinBy(point => batch.Point(point)[i]), all.MaxBy(point => batch.Point(point)[i]) })
            .Append(batch.Points.Length - 1)
            .Distinct();
    }
}
