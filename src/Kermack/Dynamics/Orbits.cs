using Kermack.Engines;
using Kermack.Ensembles;

namespace Kermack.Dynamics;

/// <summary>Solves the equations for many sets of parameters at once, one to each SIMD lane.</summary>
internal static class Orbits
{
    /// <summary>For each run of a job, each of its columns at each row.</summary>
    public static double[][][] Solve(Job job, Workers workers)
    {
        double[][][] runs = new double[job.Runs][][];
        int width = job.Columns.Count;
        Scheduler.Run(Plan.For(job), workers, (block, _) =>
        {
            for (int run = 0; run < block.Count; run++)
            {
                double[] cells = block.OfRun(run, 0, job.FirstPeak);
                runs[block.FirstRun + run] =
                [
                    .. job.Columns.Select((_, column) => job.RowTimes.Select((_, row) => cells[row * width + column]).ToArray()),
                ];
            }
            return null;
        });
        return runs;
    }
}
