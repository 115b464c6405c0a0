using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Studies;

namespace Kermack.Cli.Commands;

internal sealed class SweepCommand : StudyCommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;
    private readonly Option<string[]> vary,
        measure;
    private readonly Option<bool> overlay;

    public SweepCommand()
        : base(
            "sweep",
            "See how an outcome changes with parameters.",
            "kermack sweep town-flu --vary R0=1..4:31 --measure \"peak(I)\"",
            "kermack sweep town-flu --vary R0 --vary \"illness=3 days..2 weeks\" --measure \"peak_time(I)\" --plot map.png",
            "kermack sweep town-flu --vary first_cases=1,2,4 --measure \"chance(final(R) > 100)\" --engine exact"
        )
    {
        model = new ModelOptions(this);
        vary = Need(
            Repeatable(
                "--vary",
                "X=VALUES",
                "LOW..HIGH:COUNT, or a list such as 1,2,4. X or X:COUNT alone takes the model's range. The default count is 50. Repeat it for a grid."
            )
        );
        measure = Need(Repeatable("--measure", "M", $"{MeasureHelp} Repeat it for several."));
        engine = new EngineOptions(this);
        sharing = new SharingOptions(this);
        output = new OutputOptions(this, "a row for each point", "a curve for one parameter or a heat map for two", offersLog: true);
        overlay = Flag("--overlay", "Draw all the measures on one pair of axes.");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        Varied[] varied = VariationReader.Read(call[vary], vary.Name, "R0=1..4:31 or R0=1,2,4", loaded);
        if (call.Has(output.Plot) && varied.Count(each => each.Variation.Count > 1) is > 2 and var count)
            throw Usage.Error(
                $"--plot can draw one parameter or two, and {count} are varied.",
                "Fix the others with --set, write the grid with --out, or rank them with 'kermack sensitivity'."
            );
        if (call.Has(output.Plot) && call.Has(overlay) && varied.Count(each => each.Variation.Count > 1) == 2)
            throw Usage.Error(
                "--overlay draws curves, and two varied parameters make heat maps.",
                "Fix one with --set, or leave out --overlay."
            );
        RunOptions options = engine.Read(call, loaded);
        using SharedWork team = sharing.Join(call, loaded, options);
        options = team.Apply(options);
        OutputWriter writer = output.Open(call, options.Threads ?? Environment.ProcessorCount);
        if (call.Has(overlay) && !call.Has(output.Plot))
            writer.Warn([Usage.Ignored(overlay, "It arranges the figure that --plot draws.")]);
        SweepResult sweep = Study(
            call,
            writer,
            engine,
            loaded,
            varied,
            options.Engine.IsStochastic ? options.Seed : null,
            (progress, cancellation) => loaded.Sweep(varied.Select(each => each.Variation), call[measure], options, progress, cancellation)
        );
        return writer.Finish(new SweepAnswer(loaded, varied, sweep, call.Has(overlay)));
    }
}
