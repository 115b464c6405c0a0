using System.CommandLine;
using Kermack.Cli.Analysis;
using Kermack.Cli.Frame;
using Kermack.Language;

namespace Kermack.Cli.Commands;

internal sealed class GameCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly OutputOptions output;
    private readonly Option<string> cost,
        at;

    public GameCommand()
        : base(
            "game",
            "Find how many vaccinate from self-interest, and how many should.",
            "kermack game town-flu --vaccine-cost 0.1",
            "kermack game town-flu --set R0=4 --vaccine-cost 30% --plot game.png"
        )
    {
        model = new ModelOptions(this);
        cost = Need(Value("--vaccine-cost", "C", "The cost of the vaccine over the cost of the infection."));
        at = Value("--at", "T", AnalyseCommand.AtHelp);
        output = new OutputOptions(this, "the risk and the mean cost at each coverage", "the same");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        (double price, double time) = (call.Number(cost, loaded, Dimension.Plain)!.Value, call.Number(at, loaded, Dimension.Time) ?? 0);
        OutputWriter writer = output.Open(call);
        writer.Warn(loaded.Warnings);
        VaccinationGame game = loaded.Game(price, time, call.Terminal.Cancellation);
        return writer.Finish(new GameAnswer(loaded, time, game, loaded.Analyse(time, call.Terminal.Cancellation).Notes));
    }
}
