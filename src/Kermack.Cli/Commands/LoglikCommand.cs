using System.CommandLine;
using Kermack.Cli.Fitting;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Inference;

namespace Kermack.Cli.Commands;

internal sealed class LoglikCommand : DataCommand
{
    private readonly EngineOptions engine;
    private readonly Option<string> particles;
    private readonly Option<bool> json;

    public LoglikCommand()
        : base(
            "loglik",
            "Say how likely some data are at a model's values.",
            "kermack loglik boarding-school --set beta=1.7 --set gamma=0.5",
            "kermack loglik boarding-school --engine binomial --dt 1/12 --particles 1000"
        )
    {
        particles = Value("--particles", "N", "The particles in each filter, for a stochastic engine. Default: 2000.");
        engine = new EngineOptions(
            this,
            FitWords.EngineHelp,
            runsHelp: "How many filters are averaged, which gives the standard error. Default: 10."
        );
        json = JsonFlag();
    }

    public override int Run(Invocation call)
    {
        Model model = ModelOptions.Load(call);
        (string path, DataOptions reading) = Data(call, model);
        var options = new FitOptions
        {
            Data = reading,
            Run = engine.Read(call, model),
            Particles = call.Count(particles, model),
        };
        if (options.Particles is not null)
            RequireChance(call, options.Run, "--particles");
        bool samples = options.Particles is not null || options.Run.Engine.IsStochastic;
        var writer = new OutputWriter(call.Terminal, call.Has(json) ? StandardOutputKind.Json : StandardOutputKind.Report, null, null);
        writer.Warn([
            .. model.Warnings,
            .. Ignored(call, "The data decide the times.", "--until", "--every"),
            .. samples ? [] : Ignored(call, "It is for a stochastic engine.", "--runs", "--seed"),
        ]);
        LikelihoodResult result = writer.Compute(samples ? options.Run.Seed : null, (_, cancellation) =>
            model.LogLikelihood(path, options, cancellation)
        );
        writer.Warn(result.Warnings);
        return writer.Finish(new Answer(model, result));
    }

    private sealed class Answer(Model model, LikelihoodResult result) : IAnswer
    {
        private readonly FittingProblem problem = result.Problem;

        public Table? Table => null;

        private double? Dt => problem.Job.Engine.IsStepwise ? problem.Job.Dt : null;

        public string Report()
        {
            string engine = Heading.Engine(problem.Job.Engine, Dt, model.Checked.Clock),
                method = result.Filters is { } filters
                    ? FormattableString.Invariant(
                        $"By {filters} filter{(filters == 1 ? "" : "s")} of {Readable.Number(result.Particles!.Value)} particles, with {engine}, and seed {problem.Seed}."
                    )
                    : $"By {engine}.";
            return Prose.Paragraphs(
                Heading.Of(model, $"the likelihood of {FitWords.NameOf(problem.Data)}", method),
                $"Log-likelihood   {Readable.Precise(result.Value)}"
                    + (result is { Filters: not null, StandardError: { } error } ? $"\nStandard error   {Readable.Number(error)}" : ""),
                FitWords.ReadAs(problem.Data)
            );
        }

        public Json Json() =>
            Heading
                .Json(model)
                .Then(FitWords.Json(problem.Data))
                .Then(
                    new Json
                    {
                        ["engine"] = problem.Job.Engine.Name,
                        ["dt"] = Dt,
                        ["particles"] = result.Particles,
                        ["runs"] = result.Filters,
                        ["seed"] = result.Filters is null ? null : problem.Seed,
                        ["loglik"] = result.Value,
                        ["se"] = result.StandardError,
                    }
                );

        public Plots.Drawing.Figure Figure() => throw new NotSupportedException("A likelihood has no figure.");
    }
}
