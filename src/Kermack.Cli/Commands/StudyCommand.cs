using Kermack.Cli.Frame;
using Kermack.Cli.Studies;

namespace Kermack.Cli.Commands;

/// <summary>A command that evaluates measures while it varies parameters.</summary>
internal abstract class StudyCommand(string name, string description, params string[] examples) : Subcommand(name, description, examples)
{
    protected const string MeasureHelp =
        "A measure is an expression in peak(X), peak_time(X), final(X), cumulative(FLOW), chance(CONDITION), parameters and the keys of 'analyse'.";

    /// <summary>Does the study, and delivers its warnings.</summary>
    protected static T Study<T>(
        Invocation call,
        OutputWriter writer,
        EngineOptions engine,
        Model model,
        Varied[] varied,
        long? seed,
        Func<IProgress<double>?, CancellationToken, T> work
    )
        where T : StudyResult
    {
        writer.Warn(model.Warnings);
        writer.Warn(Varied.Overridden(model, varied));
        T study = writer.Compute(seed, work);
        writer.Warn([.. engine.IgnoredBy(study, call), .. study.Warnings]);
        return study;
    }
}
