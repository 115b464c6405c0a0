using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Studies;

namespace Kermack.Cli.Commands;

internal sealed class SolveCommand : StudyCommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;
    private readonly Option<string> unknown,
        target;

    public SolveCommand()
        : base(
            "solve",
            "Find the value of a parameter that just meets a target.",
            "kermack solve town-flu --for R0 --target \"final_size = 60%\"",
            "kermack solve stay-home --scenario stay_home --for order_day=60..100 --target \"peak(I) <= 15000\" --plot latest.png"
        )
    {
        model = new ModelOptions(this);
        unknown = Need(Value("--for", "X[=LOW..HIGH]", "The parameter, and where to look. Default: the model's range."));
        target = Need(Value("--target", "\"M <= V\"", $"Two measures joined by <=, >= or =. {MeasureHelp}"));
        engine = new EngineOptions(this);
        sharing = new SharingOptions(this);
        output = new OutputOptions(this, "every value that was tried", "the measure against the parameter");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        if (VariationReader.Read([call[unknown]!], unknown.Name, "R0 or R0=1..4", loaded) is not [Varied varied])
            throw Usage.Error(
                "--for takes one parameter, since one target fixes one value.",
                "Fix the others with --set, or map two with 'kermack sweep'."
            );
        RunOptions options = engine.Read(call, loaded);
        using SharedWork team = sharing.Join(call, loaded, options);
        options = team.Apply(options);
        OutputWriter writer = output.Open(call);
        SolveResult solved = Study(
            call,
            writer,
            engine,
            loaded,
            [varied],
            options.Engine.IsStochastic ? options.Seed : null,
            (progress, cancellation) => loaded.Solve(varied.Variation, call[target]!, options, progress, cancellation)
        );
        return writer.Finish(new SolveAnswer(loaded, varied, solved));
    }
}
