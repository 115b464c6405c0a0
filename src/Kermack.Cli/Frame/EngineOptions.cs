using System.CommandLine;
using Kermack.Language;

namespace Kermack.Cli.Frame;

/// <summary>The options of every command that simulates.</summary>
internal sealed class EngineOptions(Subcommand command)
{
    private const string VectorBitsVariable = "KERMACK_VECTOR_BITS";

    private readonly Option<string> until = command.Value("--until", "T", "When to stop: a number, a duration or a date. Default: the model's 'until'.");
    private readonly Option<string> every = command.Value("--every", "T", "The spacing of rows. Default: one unit of time.");

    public Option<string> Engine { get; } = command.Value("--engine", "E", "ode (the default), euler, exact, binomial or bernoulli.");

    private readonly Option<string> dt = command.Value("--dt", "T", "The step of euler, binomial and bernoulli. Default: one that is small beside the model's rates.");
    private readonly Option<string> rtol = command.Value("--rtol", "X", "The solver's relative tolerance. Default: 1e-8.");
    private readonly Option<string> atol = command.Value("--atol", "X", "The solver's absolute tolerance. Default: 1e-6 people.");
    private readonly Option<string> runs = command.Value("--runs", "N", "How many runs a stochastic engine makes. Default: 1000.");
    private readonly Option<string> seed = command.Value("--seed", "S", "Repeat earlier runs. Default: a fresh seed, which is reported.");
    private readonly Option<string> threads = command.Value("--threads", "K", "How many threads to use, which changes no result. Default: every core.");

    public static Engine Named(string name) => OptionValues.Choose(name, "--engine", [.. Enum.GetValues<Engine>().Select(engine => (engine.Name, engine))]);

    public RunRequest Read(Invocation call, Model model) => Read(call, model, call[Engine] is { } name ? Named(name) : Kermack.Engine.Ode);

    /// <summary>A fresh seed is drawn here, so that it can be reported even if the run fails.</summary>
    public RunRequest Read(Invocation call, Model model, Engine engine) => new(model, engine)
    {
        Until = call.Number(until, model, Dimension.Time),
        Every = call.Number(every, model, Dimension.Time),
        Dt = call.Number(dt, model, Dimension.Time),
        Rtol = call.Number(rtol, model, Dimension.Plain),
        Atol = call.Number(atol, model, Dimension.Plain),
        Runs = call.Count(runs, model),
        Seed = call.Seed(seed, model) ?? (engine.IsStochastic ? Random.Shared.Next() : null),
        Threads = call.Count(threads, model),
        VectorBits = call.Terminal.Variable(VectorBitsVariable) is { Length: > 0 } bits
            ? OptionValues.Choose(bits, VectorBitsVariable, [("64", 64), ("128", 128), ("256", 256), ("512", 512)])
            : null,
    };
}
