using System.CommandLine;
using Kermack.Cli.Fitting;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Plots.Inference;

namespace Kermack.Cli.Commands;

internal sealed class FitCommand : DataCommand
{
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;
    private readonly StrictOption strict;
    private readonly SeriesOption series;
    private readonly Option<string[]> estimate;
    private readonly Option<string> method,
        starts,
        chains,
        draws,
        particles,
        iterations,
        save,
        keep;

    public FitCommand()
        : base(
            "fit",
            "Estimate parameters from data, with their uncertainty.",
            "kermack fit boarding-school --estimate beta,gamma,dispersion --plot school.png",
            "kermack fit boarding-school --estimate beta,gamma --method mcmc --to 1978-01-29 --save fit.json"
        )
    {
        estimate = Need(
            Repeatable("--estimate", "A,B[=LOW..HIGH]", "The parameters and starting counts to estimate. Default range: the model's.")
        );
        method = Value("--method", "M", "mle (the default) or mcmc. For a stochastic engine, if2 (the default) or pmcmc.");
        save = Value("--save", "FIT.json", "Save the fit, for 'kermack forecast'.");
        strict = new StrictOption(this);
        starts = Value("--starts", "N", "How many points the search starts from. Default: 32, or 4 for if2.");
        chains = Value("--chains", "N", "How many chains to run. Default: 8, or 4 for pmcmc.");
        draws = Value("--draws", "N", "The length of each chain after its warm-up. Default: until they converge.");
        particles = Value("--particles", "N", "The particles in a filter. Default: as many as are needed.");
        iterations = Value("--iterations", "N", "The passes of iterated filtering. Default: 60.");
        engine = new EngineOptions(this, FitWords.EngineHelp, runsHelp: "How many runs make the fitted bands. Default: 4000.");
        sharing = new SharingOptions(this);
        output = new OutputOptions(
            this,
            "the table that --keep chooses",
            "the data with the fitted bands, and the profiles or the traces and pairs",
            offersLog: true
        );
        series = new SeriesOption(this);
        keep = Value("--keep", "WHAT", "The table to write: estimates (the default), draws or fitted.");
    }

    public override int Run(Invocation call)
    {
        Model model = ModelOptions.Load(call);
        (string path, DataOptions reading) = Data(call, model);
        RunOptions run = engine.Read(call, model);
        FitMethod chosen = call.Choice(method, [.. Enum.GetValues<FitMethod>().Select(each => (each.Name, each))])
            ?? FitMethodRegistry.DefaultFor(run.Engine);
        if (chosen.UsesParticles)
            RequireChance(call, run, $"--method {chosen.Name}");
        var options = new FitOptions
        {
            Estimate = call[estimate],
            Method = chosen,
            Data = reading,
            Run = run with { Seed = run.Seed ?? (chosen.IsStochastic ? Random.Shared.Next() : null), Runs = null },
            Starts = call.Count(starts, model),
            Chains = call.Count(chains, model),
            Draws = call.Count(draws, model),
            Particles = call.Count(particles, model),
            Iterations = call.Count(iterations, model),
        };
        FitTable table = call.Choice(keep, [("estimates", FitTable.Estimates), ("draws", FitTable.Draws), ("fitted", FitTable.Fitted)])
            ?? FitTable.Estimates;
        using SharedWork team = sharing.Join(call, model, options.Run);
        OutputWriter writer = output.Open(call);
        OutputFile? saved = call[save] is { } target && !team.Follows ? call.Files.Other(target) : null;
        writer.Warn([.. model.Warnings, .. Unused(call, chosen)]);
        int[]? drawn = series.Read(call, model, output, writer);

        // A maximum needs no seed, but the draws around it do, and a checkpoint may hold those.
        run = team.Apply(options.Run) with { Runs = run.Runs };
        options = options with { Run = run with { Seed = run.Seed ?? team.Seed, Runs = null } };
        Fit fit = writer.Compute(run.Seed, (progress, cancellation) => model.Fit(path, options, progress, cancellation));
        team.Processes?.Dismiss(call.Terminal.Cancellation);
        writer.Warn(fit.Warnings);
        if (saved is not null)
            writer.AddFile(() => FitFile.Write(fit, saved.Stream), saved.Commit);
        strict.Check(call, fit, writer);
        var bands = new Lazy<Prediction>(() =>
            new Forecaster(fit, new ForecastOptions { Runs = run.Runs }, null, call.Terminal.Cancellation).Fitted()
        );
        return writer.Finish(
            new FitAnswer(fit, bands, table),
            drawn is null ? null : () => FitWords.Titled(FitFigure.Of(fit, bands.Value, drawn), fit)
        );
    }

    private IEnumerable<Diagnostic> Unused(Invocation call, FitMethod chosen) =>
        [
            .. Ignored(call, "The data decide the times. To look further, save the fit and forecast from it.", "--until", "--every"),
            .. chosen.UsesChains ? [] : Ignored(call, "It is for --method mcmc and pmcmc.", "--chains", "--draws"),
            .. chosen.UsesParticles ? [] : Ignored(call, "It is for --method if2 and pmcmc.", "--particles", "--iterations"),
            .. call.Has(output.Out) ? [] : Ignored(call, "It chooses the table that --out writes.", "--keep"),
        ];
}
