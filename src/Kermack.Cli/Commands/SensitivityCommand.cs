using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Studies;

namespace Kermack.Cli.Commands;

internal sealed class SensitivityCommand : StudyCommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;
    private readonly Option<string[]> vary;
    private readonly Option<string> measure,
        method,
        samples;

    public SensitivityCommand()
        : base(
            "sensitivity",
            "Rank parameters by how much an outcome depends on them.",
            "kermack sensitivity town-flu --vary R0,illness --measure \"peak_time(I)\"",
            "kermack sensitivity town-flu --vary R0=1.5..3,first_cases=1..20 --measure \"peak(I)\" --method prcc --plot ranks.png"
        )
    {
        model = new ModelOptions(this);
        vary = Need(Repeatable("--vary", "A,B[=LOW..HIGH]", "The parameters, each uniform over its range. Default range: the model's."));
        measure = Need(Value("--measure", "M", MeasureHelp));
        method = Value("--method", "NAME", "sobol (the default) for shares of the variance, or prcc for partial rank correlations.");
        samples = Value(
            "--samples",
            "N",
            "How many base samples to take. Default: 8192 for sobol and 2048 for prcc, or an eighth of that with a stochastic engine."
        );
        engine = new EngineOptions(this, runsHelp: "How many runs a stochastic engine makes of each sample. Default: 100.");
        sharing = new SharingOptions(this);
        output = new OutputOptions(this, "a row for each parameter", "the indices with their intervals");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        Varied[] varied = VariationReader.Read(call[vary], vary.Name, "R0,illness or R0=1..4,illness=3..14", loaded);
        SensitivityMethod chosen = call.Choice(method, [("sobol", SensitivityMethod.Sobol), ("prcc", SensitivityMethod.Prcc)])
            ?? SensitivityMethod.Sobol;
        int? count = call.Count(samples, loaded);

        // The samples are random whatever the engine.
        RunOptions options = engine.Read(call, loaded);
        options = options with { Seed = options.Seed ?? Random.Shared.Next() };
        using SharedWork team = sharing.Join(call, loaded, options);
        options = team.Apply(options);
        OutputWriter writer = output.Open(call);
        SensitivityResult result = Study(call, writer, engine, loaded, varied, options.Seed, (progress, cancellation) =>
            loaded.Sensitivity(varied.Select(each => each.Variation), call[measure]!, chosen, count, options, progress, cancellation)
        );
        return writer.Finish(new SensitivityAnswer(loaded, varied, call[measure]!.Trim(), result));
    }
}
