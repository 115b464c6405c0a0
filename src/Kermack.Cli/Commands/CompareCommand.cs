using Kermack.Cli.Comparing;
using Kermack.Cli.Frame;
using Kermack.Language;

namespace Kermack.Cli.Commands;

internal sealed class CompareCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;

    public CompareCommand()
        : base(
            "compare",
            "Set scenarios, engines or step sizes side by side.",
            "kermack compare stay-home",
            "kermack compare town-flu --engine ode,exact --plot chance.png",
            "kermack compare town-flu --engine ode,euler --dt 1,1/2,1/4"
        )
    {
        model = new ModelOptions(
            this,
            "The scenarios, with commas between and the reference first. Default: all, or the baseline when engines or steps are compared."
        );
        engine = new EngineOptions(
            this,
            engineHelp: "One or more of ode (the default), euler, exact, binomial, bernoulli, master and network, with commas between.",
            dtHelp: "One or more steps for euler, binomial and bernoulli, with commas between. Default: one that is small beside the model's rates."
        );
        sharing = new SharingOptions(this);
        output = new OutputOptions(this, "a row for each alternative", "their courses and what sets them apart", offersLog: true);
    }

    public override int Run(Invocation call)
    {
        string[]? scenarios = call.Names(model.Scenario);
        Model loaded = model.Vary(call, model.Read(call), scenarios?[0] ?? ModelText.Baseline);
        RunOptions[] ways = engine.ReadSeveral(call, loaded);
        using SharedWork team = sharing.Join(call, loaded, Array.Find(ways, way => way.Seed is not null) ?? ways[0]);
        ways = Array.ConvertAll(ways, team.Apply);
        OutputWriter writer = output.Open(call);
        writer.Warn(loaded.Warnings);
        Comparison comparison = writer.Compute(Array.Find(ways, way => way.Engine.IsStochastic)?.Seed, (progress, cancellation) =>
            loaded.Compare(scenarios, ways, progress, cancellation)
        );
        writer.Warn(comparison.Alternatives.SelectMany(each => each.Result.Setup.Model.Warnings.Concat(each.Result.Warnings)));
        return writer.Finish(new ComparisonAnswer(comparison, call.Terminal));
    }
}
