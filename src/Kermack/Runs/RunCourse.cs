using Kermack.Engines;
using Kermack.Ensembles;

namespace Kermack.Runs;

/// <summary>The course of a run or an ensemble over its rows, for charts. Counts are never divided here.</summary>
/// <param name="job">Its rows and columns.</param>
/// <param name="spreads">Each cell over the runs.</param>
/// <param name="samples">The cells of the first few runs.</param>
internal sealed class RunCourse(Job job, Func<int, Spread> spreads, IReadOnlyList<double[]> samples)
{
    public IReadOnlyList<double> Times => job.RowTimes;

    public IReadOnlyList<string> Columns { get; } = [.. job.Columns.Select(column => column.Name)];

    /// <summary>What the timeline did in the first run.</summary>
    public IReadOnlyList<TimelineEvent> Timeline => job.Log!;

    public int SampleCount => samples.Count;

    /// <summary>A column's spread at each row. For a single run the mean is the path.</summary>
    public Spread[] Over(int column) => [.. Cells(column).Select(spreads)];

    /// <summary>A column's path in one of the first runs.</summary>
    public double[] Sample(int run, int column) => [.. Cells(column).Select(cell => samples[run][cell])];

    private IEnumerable<int> Cells(int column) => Enumerable.Range(0, Times.Count).Select(row => row * Columns.Count + column);
}
