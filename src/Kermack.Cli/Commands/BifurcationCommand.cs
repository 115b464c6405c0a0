using System.CommandLine;
using Kermack.Cli.Bifurcations;
using Kermack.Cli.Frame;
using Kermack.Cli.Studies;
using Kermack.Diagnostics;
using Kermack.Dynamics;
using Kermack.Dynamics.Bifurcations;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Cli.Commands;

internal sealed class BifurcationCommand : Subcommand
{
    private const int DefaultStrobeValues = 200,
        MostStrobeValues = 20_000;

    private readonly ModelOptions model;
    private readonly OutputOptions output;
    private readonly Option<string[]> vary;
    private readonly Option<string> columns,
        at,
        strobe,
        transient;

    public BifurcationCommand()
        : base(
            "bifurcation",
            "Follow the equilibria as a parameter changes.",
            "kermack bifurcation sirs --vary R0=0.5..4",
            "kermack bifurcation sirs --vary R0=0.5..4 --columns S,I --plot branches.png"
        )
    {
        model = new ModelOptions(this);
        vary = Need(
            Repeatable(
                "--vary",
                "X=LOW..HIGH",
                "The parameter and its range. X alone takes the model's range. With --strobe, :COUNT or a list may be given."
            )
        );
        columns = Value("--columns", "A,B", "What to draw and write. The figure's default is the infected total.");
        at = Value("--at", "T", "Freeze rates that vary in time at this moment.");
        strobe = Value(
            "--strobe",
            "PERIOD",
            "Sample a forced model's long-run states once in each period, in place of following equilibria."
        );
        transient = Value("--transient", "T", "With --strobe, how long to run before the first sample. The default is 500 periods.");
        output = new OutputOptions(this, "a row for each point of each branch, or for each sample", "the diagram");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        if (VariationReader.Read(call[vary], vary.Name, "beta=0.1..1", loaded) is not [var varied])
            throw Usage.Error("A bifurcation diagram varies one parameter.", "Give --vary once, and fix the others with --set.");
        if (call.Has(strobe) ? call.Has(at) : call.Has(transient))
            throw call.Has(strobe)
                ? Usage.Error("--at freezes the rates, and --strobe lets them vary.", "Give one or the other.")
                : Usage.Error("--transient is only for --strobe.", "Add the period of the forcing, as in --strobe \"1 year\".");
        return call.Has(strobe) ? Strobe(call, loaded, varied) : Follow(call, loaded, varied);
    }

    private int Follow(Invocation call, Model loaded, Varied varied)
    {
        (double low, double high) = varied.Variation.Range(loaded);
        var parameter = new FreeParameter(loaded, varied.Name, low, high);
        CheckedModel free = parameter.Model.Checked;
        double? time = call.Number(at, loaded, Dimension.Time);
        bool ratesVary = TimeDependence.RatesVary(free, parameter.Leaf);
        if (time is null && (ratesVary || free.Timeline.Any(line => line.Timing is AtTimes { Period: not null, To: null })))
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                $"This model's {(ratesVary ? "rates vary in time" : "timeline repeats for ever")}, so it has no equilibria to follow.",
                "If the forcing is periodic, draw its long-run states with --strobe \"1 year\". Or freeze the model with --at 0."
            );
        var shown = new DiagramColumns(parameter, call[columns]);
        shown.RequireStateFunctions();

        OutputWriter writer = Open(call, loaded, varied);
        BifurcationDiagram diagram = Continuation.Run(parameter, time ?? 0, call.Terminal.Cancellation);
        writer.Warn(diagram.Warnings);
        return writer.Finish(new DiagramAnswer(loaded, varied, parameter, shown, diagram, ratesVary ? time : null));
    }

    private int Strobe(Invocation call, Model loaded, Varied varied)
    {
        double period = PositiveTime(call, strobe, loaded)!.Value;
        if (varied.Variation.Count > MostStrobeValues)
            throw new InputException(ErrorCode.TooLarge, null, $"--strobe takes up to {MostStrobeValues} values.", "Ask for fewer.");
        Variation variation = varied.Variation;
        if (!variation.HasSteps && variation.Range(loaded) is var (low, high))
            variation = Variation.Between(varied.Name, low, high, DefaultStrobeValues);
        double[] values = [.. variation.Values(loaded, whole: false).Order()];
        var parameter = new FreeParameter(loaded, varied.Name, values[0], values[^1]);
        var shown = new DiagramColumns(parameter, call[columns]);
        double? wait = PositiveTime(call, transient, loaded);

        OutputWriter writer = Open(call, loaded, varied);
        StroboscopicMap map = writer.Compute(null, (progress, cancellation) =>
            StroboscopicMap.Of(parameter, values, shown.All, period, wait, progress, cancellation)
        );
        writer.Warn(map.Warnings);
        return writer.Finish(new StrobeAnswer(loaded, varied, shown, map));
    }

    private OutputWriter Open(Invocation call, Model loaded, Varied varied)
    {
        OutputWriter writer = output.Open(call);
        writer.Warn([.. loaded.Warnings, .. Varied.Overridden(loaded, [varied])]);
        return writer;
    }

    private static double? PositiveTime(Invocation call, Option<string> option, Model loaded) =>
        call.Number(option, loaded, Dimension.Time) is var time && time is null or (> 0 and < double.PositiveInfinity)
            ? time
            : throw Usage.Error($"{option.Name} is {call[option]}.", "It must be a time longer than zero, such as \"1 year\".");
}
