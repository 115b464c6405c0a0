using Kermack.Data;

namespace Kermack;

/// <summary>One scenario, or one engine, in a comparison. Intervals are of means, and have no width without chance. Immutable.</summary>
public sealed class Alternative
{
    internal Alternative(string name, RunResult result) => (Name, Result) = (name, result);

    /// <summary>The scenario's name, the engine's, or both.</summary>
    public string Name { get; }

    /// <summary>What a plain run gives, with the summary of its course as the table.</summary>
    public RunResult Result { get; }

    /// <summary>The peak of <see cref="Comparison.Compartment"/>. Null for the master engine.</summary>
    public Interval? Peak { get; internal init; }

    /// <summary>When it comes.</summary>
    public Interval? PeakTime { get; internal init; }

    /// <summary>The new infections of hosts during the run. Null if no flow is an infection.</summary>
    public Interval? Total { get; internal init; }

    /// <summary>How many fewer those are than under the first scenario with the same engine, from runs paired by seed. Null for that scenario.</summary>
    public Interval? Averted { get; internal init; }

    /// <summary>With chance, the share of runs in which the outbreak died out early.</summary>
    public Interval? DiedEarly { get; internal init; }

    /// <summary>With chance, the mean number ever infected, first cases included, in the runs where it took off.</summary>
    public Interval? SizeIfMajor { get; internal init; }

    /// <summary>The mean course of the compartment over the runs that died out early, and over the rest, where there are any.</summary>
    internal double[]? MinorPath { get; init; }
    internal double[]? MajorPath { get; init; }
}

/// <summary>Scenarios or engines side by side. Immutable.</summary>
public sealed class Comparison
{
    internal Comparison(string compartment, int? minorThreshold, IReadOnlyList<Alternative> alternatives)
    {
        (Compartment, MinorThreshold, Alternatives) = (compartment, minorThreshold, alternatives);
        IEnumerable<TableColumn> Columns(string name, Func<Alternative, Interval?> of) =>
            [
                TableColumn.Number(name, row => of(alternatives[row])?.Value ?? double.NaN),
                TableColumn.Number($"{name}_lower", row => of(alternatives[row])?.Lower ?? double.NaN),
                TableColumn.Number($"{name}_upper", row => of(alternatives[row])?.Upper ?? double.NaN),
            ];
        Table = new Table(
            alternatives.Count,
            [
                TableColumn.Text("name", row => alternatives[row].Name),
                .. Columns("peak", each => each.Peak),
                .. Columns("peak_time", each => each.PeakTime),
                .. Columns("total", each => each.Total),
                .. Columns("averted", each => each.Averted),
                .. Columns("died_early", each => each.DiedEarly),
                .. Columns("size_if_major", each => each.SizeIfMajor),
            ]
        );
    }

    /// <summary>The compartment whose peak is compared: the one that infects most, or else the first.</summary>
    public string Compartment { get; }

    /// <summary>With chance, the most people ever infected in an outbreak that counts as dying out early.</summary>
    public int? MinorThreshold { get; }

    /// <summary>Each scenario under each engine.</summary>
    public IReadOnlyList<Alternative> Alternatives { get; }

    /// <summary>A row for each alternative, with each figure and the ends of its interval.</summary>
    public Table Table { get; }
}
