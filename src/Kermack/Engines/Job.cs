using Kermack.Kernels;
using Kermack.Models;
using Kermack.Networks;

namespace Kermack.Engines;

/// <summary>Writes the values that the parameter leaves have in one run. The span arrives holding the model's.</summary>
internal delegate void ParameterSource(long run, Span<double> values);

/// <summary>A line of the timeline starting, ending or moving people.</summary>
internal readonly record struct TimelineEvent(int Line, double Time, bool Starts);

/// <summary>
/// What to simulate and what to keep of each run. The kept numbers are its cells: each row's columns,
/// then the peaks, the peaks' times, and the final values.
/// </summary>
internal sealed record Job(CheckedModel Model, RoutineCache Routines, Engine Engine, double Until)
{
    public long Runs { get; init; } = 1;
    public ulong Seed { get; init; }

    /// <summary>Runs this far apart share a random stream, which pairs the runs of different parameter sets.</summary>
    public long StreamPeriod { get; init; } = long.MaxValue;
    public ParameterSource? Vary { get; init; }

    public double Dt { get; init; }
    public double Rtol { get; init; } = 1e-8;
    public double Atol { get; init; } = 1e-6;

    /// <summary>The least value whose digits the solver keeps: the smallest normal double, or more at a tight tolerance.</summary>
    public double SmallestFollowed => 2.2250738585072014e-308 * Math.Max(1, 1e-8 / Rtol);

    /// <summary>Whether to look for an infection that returns from next to nothing. It needs a single run with continuous counts.</summary>
    public bool WatchesTroughs { get; init; }

    /// <summary>The solver gives up after so many steps of one run.</summary>
    public int MostSteps { get; init; } = 20_000_000;

    /// <summary>Ascending, from 0 to the end at most.</summary>
    public double[] RowTimes { get; init; } = [];

    /// <summary>Whether a stochastic step is shortened to land on a row even if it is longer than their spacing, as it is for data.</summary>
    public bool LandsOnRows { get; init; }

    public IReadOnlyList<Quantity> Columns { get; init; } = [];
    public IReadOnlyList<Quantity> Peaks { get; init; } = [];
    public IReadOnlyList<Quantity> Finals { get; init; } = [];

    /// <summary>For the equations, the slopes of further counts, which formulas read as the flows after the model's last.</summary>
    public IReadOnlyList<Expr> Integrals { get; init; } = [];

    /// <summary>Receives what the timeline does in the first run.</summary>
    public List<TimelineEvent>? Log { get; init; }

    /// <summary>Who meets whom, for the network engine.</summary>
    public NetworkSource? Network { get; init; }

    /// <summary>Receives each person's state at each row of the first run on a network. A complete one gives null: it follows counts alone.</summary>
    public List<ushort[]?>? Snapshots { get; init; }

    public int FirstPeak => RowTimes.Length * Columns.Count;
    public int FirstPeakTime => FirstPeak + Peaks.Count;
    public int FirstFinal => FirstPeakTime + Peaks.Count;
    public int Cells => FirstFinal + Finals.Count;
}
