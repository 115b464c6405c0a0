using Kermack.Runs;

namespace Kermack;

/// <summary>The numbers that sum up a run, or one statistic of them over many runs. An undefined value is NaN. Immutable.</summary>
public sealed class Outcomes
{
    internal Outcomes(
        IReadOnlyDictionary<string, double> peak,
        IReadOnlyDictionary<string, double> peakTime,
        IReadOnlyDictionary<string, double> final,
        IReadOnlyDictionary<string, double> cumulative
    ) => (Peak, PeakTime, Final, Cumulative) = (peak, peakTime, final, cumulative);

    /// <summary>The highest point of each compartment, variable and output: the path's own, not the highest row.</summary>
    public IReadOnlyDictionary<string, double> Peak { get; }

    /// <summary>When each first reaches its peak.</summary>
    public IReadOnlyDictionary<string, double> PeakTime { get; }

    /// <summary>The value of each at the end.</summary>
    public IReadOnlyDictionary<string, double> Final { get; }

    /// <summary>How many moved along each flow.</summary>
    public IReadOnlyDictionary<string, double> Cumulative { get; }
}

/// <summary>What happened when a model was run. With chance, the four outcomes are means; the master engine follows no paths, so its peaks are NaN. Immutable.</summary>
public sealed class RunResult
{
    private readonly Outcomes mean;

    internal RunResult(RunSetup setup, Outcomes mean, Table table, IReadOnlyList<Diagnostic> warnings) =>
        (Setup, this.mean, Table, Warnings) = (setup, mean, table, warnings);

    /// <summary>The engine that ran.</summary>
    public Engine Engine => Setup.Job.Engine;

    /// <summary>When the runs ended.</summary>
    public double Until => Setup.Job.Until;

    /// <summary>The step, given or chosen, or null if the engine takes no fixed steps.</summary>
    public double? Dt => Engine.IsStepwise ? Setup.Job.Dt : null;

    /// <summary>How many runs there were.</summary>
    public int Runs => (int)Setup.Job.Runs;

    /// <summary>The seed that repeats these runs, or null if the engine draws nothing.</summary>
    public long? Seed => Engine.IsStochastic ? (long)Setup.Job.Seed : null;

    /// <inheritdoc cref="Outcomes.Peak"/>
    public IReadOnlyDictionary<string, double> Peak => mean.Peak;

    /// <inheritdoc cref="Outcomes.PeakTime"/>
    public IReadOnlyDictionary<string, double> PeakTime => mean.PeakTime;

    /// <inheritdoc cref="Outcomes.Final"/>
    public IReadOnlyDictionary<string, double> Final => mean.Final;

    /// <inheritdoc cref="Outcomes.Cumulative"/>
    public IReadOnlyDictionary<string, double> Cumulative => mean.Cumulative;

    /// <summary>The standard deviations over the runs, or null if the engine has no chance in it.</summary>
    public Outcomes? Sd { get; internal init; }

    /// <summary>The 2.5% quantiles. Quantiles are exact up to 10,000 runs, and within 0.4% beyond.</summary>
    public Outcomes? Q025 { get; internal init; }

    /// <summary>The medians.</summary>
    public Outcomes? Median { get; internal init; }

    /// <summary>The 97.5% quantiles.</summary>
    public Outcomes? Q975 { get; internal init; }

    /// <summary>For the master engine, the probability that was too thinly spread to follow. It bounds the error of any probability.</summary>
    public double? ErrorBound { get; internal init; }

    /// <summary>The table that <see cref="RunOptions.Keep"/> asked for.</summary>
    public Table Table { get; }

    /// <summary>What a reader of these results should know, such as counts that were rounded.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    internal RunSetup Setup { get; }

    /// <summary>The rows, where the table or <see cref="RunOptions.KeepsCourse"/> called for them.</summary>
    internal RunCourse? Course { get; init; }

    internal bool TurnedStiff { get; init; }
}
