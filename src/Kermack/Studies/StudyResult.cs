using Kermack.Studies;

namespace Kermack;

/// <summary>How a study's measures were computed. Immutable.</summary>
public abstract class StudyResult
{
    private protected StudyResult(Experiment experiment, long? seed = null) =>
        (Engine, Runs, Seed, Dt, Network, Warnings) = (
            experiment.Engine,
            experiment.Runs,
            seed ?? experiment.Seed,
            experiment.Dt,
            experiment.Network,
            experiment.Warnings.AsReadOnly()
        );

    /// <summary>The engine, or null if the measures needed no simulation.</summary>
    public Engine? Engine { get; }

    /// <summary>How many runs each value is the mean of, or null if there was no chance in them.</summary>
    public int? Runs { get; }

    /// <summary>The seed that repeats the study, or null if it drew nothing.</summary>
    public long? Seed { get; }

    /// <summary>The step, if one served all the runs of a stepwise engine.</summary>
    public double? Dt { get; }

    /// <summary>What a reader of the results should know.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    /// <summary>The network that the runs were on, as it was given.</summary>
    internal string? Network { get; }
}
