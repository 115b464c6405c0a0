using System.CommandLine;
using Kermack.Cli.Fitting;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Language;

namespace Kermack.Cli.Commands;

internal sealed class ForecastCommand : Subcommand
{
    private readonly Argument<string> file;
    private readonly DataFileOptions data;
    private readonly OutputOptions output;
    private readonly StrictOption strict;
    private readonly SeriesOption series;
    private readonly Option<string[]> set;
    private readonly Option<string> until,
        scenario,
        score,
        hub,
        location,
        runs,
        seed,
        threads;

    public ForecastCommand()
        : base(
            "forecast",
            "Forecast from a saved fit, and score the forecast on later data.",
            "kermack forecast fit.json --until 1978-02-08 --plot fan.png --hub quantiles.csv",
            "kermack forecast fit.json --score boarding-school"
        )
    {
        file = Word("FIT.json", "A fit that 'kermack fit --save' wrote, or - for standard input.");
        until = Value(
            "--until",
            "T",
            "The last time to forecast: a number, a duration or a date. Default: the end of --score, or the model's."
        );
        scenario = Value("--scenario", "NAME", "Forecast under one of the model's scenarios.");
        set = Repeatable("--set", "NAME=VALUE", "Replace a parameter that was not estimated. Repeat it for several.");
        score = Value(
            "--score",
            "DATA",
            "Score the forecast on the rows of this file that the fit has not seen. It is read as the fitted one was."
        );
        hub = Value("--hub", "FILE", "Write the quantiles in the forecast hubs' long format, as .csv or .parquet.");
        location = Value("--location", "CODE", "The location in that file. Default: all, or a series' group.");
        runs = Value("--runs", "N", "How many futures to simulate. Default: 4000.");
        seed = Value("--seed", "S", "Draw other futures. Default: the fit's seed.");
        threads = Value("--threads", "K", "How many threads to use, which changes no result. Default: every core.");
        strict = new StrictOption(this);
        output = new OutputOptions(this, "the forecast's means and quantiles", "the data and the forecast's fan", offersLog: true);
        series = new SeriesOption(this);
        data = new DataFileOptions(this);
    }

    public override int Run(Invocation call)
    {
        var fit = Fit.Load(call[file]!);
        Model model = fit.Source;
        string? later = call[score] is { } name ? DataCommand.PathOf(name) : null;
        call.Files.Inputs.AddRange(new[] { call[file], later }.OfType<string>());
        var options = new ForecastOptions
        {
            Until = call.Number(until, model, Dimension.Time),
            Scenario = call[scenario],
            Settings = [.. call[set].Select(text => Setting.Parse(text, set.Name))],
            Score = later,
            ScoreData = data.Read(call, fit.Options.Data),
            Runs = call.Count(runs, model),
            Seed = call.Seed(seed, model),
            Threads = call.Count(threads, model),
        };
        OutputWriter writer = output.Open(call);
        int[]? drawn = series.Read(call, model, output, writer);
        TableWriter? quantiles = call[hub] switch
        {
            null => null,
            "-" => throw Usage.Error("--hub takes a file.", "Give it a name that ends in .csv or .parquet."),
            string target => call.Files.Table(target, call.Terminal.Out),
        };
        writer.Warn(
            data.All.Where(option => later is null && call.Has(option))
                .Select(option => Usage.Ignored(option, "It says how to read the file of --score."))
        );
        if (quantiles is null && call.Has(location))
            writer.Warn([Usage.Ignored(location, "It is for the file of --hub.")]);

        Forecast forecast = writer.Compute(null, (progress, cancellation) => fit.Forecast(options, progress, cancellation));
        writer.Warn(forecast.Warnings);
        if (quantiles is not null)
            writer.AddFile(() => quantiles.Append(forecast.Hub(call[location])), quantiles.Commit);
        strict.Check(call, fit, writer);
        return writer.Finish(new ForecastAnswer(forecast, options.Runs ?? 4000, drawn));
    }
}
