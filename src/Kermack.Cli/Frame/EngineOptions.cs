using System.CommandLine;
using Kermack.Cli.Networks;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Cli.Frame;

/// <summary>The options of every command that simulates. A command may word the help of three of them itself.</summary>
internal sealed class EngineOptions(
    Subcommand command,
    string engineHelp = "ode (the default), euler, exact, binomial, bernoulli or network.",
    string dtHelp = "The step of euler, binomial and bernoulli. Default: one that is small beside the model's rates.",
    string runsHelp = "How many runs a stochastic engine makes. Default: 1000."
)
{
    private const string VectorBitsVariable = "KERMACK_VECTOR_BITS";

    private readonly Option<string> until = command.Value(
        "--until",
        "T",
        "When to stop: a number, a duration or a date. Default: the model's 'until'."
    );
    private readonly Option<string> every = command.Value("--every", "T", "The spacing of rows. Default: one unit of time.");
    private readonly Option<string> engine = command.Value("--engine", "E", engineHelp);
    private readonly Option<string> network = command.Value("--network", "NET", $"Run on a contact network: {NetworkText.Help}");
    private readonly Option<string> dt = command.Value("--dt", "T", dtHelp);
    private readonly Option<string> rtol = command.Value("--rtol", "X", "The solver's relative tolerance. Default: 1e-8.");
    private readonly Option<string> atol = command.Value("--atol", "X", "The solver's absolute tolerance. Default: 1e-6 people.");
    private readonly Option<string> runs = command.Value("--runs", "N", runsHelp);
    private readonly Option<string> seed = command.Value("--seed", "S", "Repeat earlier runs. Default: a fresh seed, which is reported.");
    private readonly Option<string> threads = command.Value(
        "--threads",
        "K",
        "How many threads to use, which changes no result. Default: every core."
    );

    /// <summary>A fresh seed is drawn here, so that it can be reported even if the run fails.</summary>
    public RunOptions Read(Invocation call, Model model)
    {
        Engine chosen = call[engine] is { } name ? Named(name) : Implied(call);
        return Shared(call, model, chosen.IsStochastic) with { Engine = chosen, Dt = call.Number(dt, model, Dimension.Time) };
    }

    /// <summary>
    /// A way to run for each engine in a list, and for each step in a list if the engine takes steps. Each has only
    /// the options that it uses. One that none uses stays with them all, so that it still draws its warning.
    /// </summary>
    public RunOptions[] ReadSeveral(Invocation call, Model model)
    {
        Engine[] engines = [.. call.Names(engine)?.Select(Named) ?? [Implied(call)]];
        double?[] steps = call[dt] is { } list
            ? [.. ExpressionParser.ParseList(list, dt.Name).Select(step => (double?)OptionValues.Evaluate(step, model, Dimension.Time))]
            : [null];
        RunOptions all = Shared(call, model, engines.Any(each => each.IsStochastic));
        T? For<T>(Engine user, Func<Engine, bool> uses, T? value)
            where T : struct => uses(user) || !engines.Any(uses) ? value : null;
        return
        [
            .. engines.SelectMany(user =>
                steps
                    .Take(user.IsStepwise ? steps.Length : 1)
                    .Select(step =>
                        all with
                        {
                            Engine = user,
                            Network = user.UsesNetwork || !engines.Any(each => each.UsesNetwork) ? all.Network : null,
                            Dt = For(user, each => each.IsStepwise, step),
                            Rtol = For(user, each => each.UsesTolerances, all.Rtol),
                            Atol = For(user, each => each.UsesTolerances, all.Atol),
                            Runs = For(user, each => each.IsStochastic, all.Runs),
                            Seed = For(user, each => each.IsStochastic, all.Seed),
                        }
                    )
            ),
        ];
    }

    /// <summary>Warns of the options that a study had no use for.</summary>
    public IEnumerable<Diagnostic> IgnoredBy(StudyResult study, Invocation call)
    {
        if (study.Engine is null)
        {
            Option[] unused = [until, every, engine, network, dt, rtol, atol, runs, .. study.Seed is null ? [seed] : (Option[])[]];
            return unused
                .Where(call.Has)
                .Select(option => Usage.Ignored(option, "The measures come from theory and parameters alone, so nothing is simulated."));
        }

        // The stochastic engines with fixed steps cut a step short at each row.
        return call.Has(every) && study.Engine is not { IsStepwise: true, IsStochastic: true }
            ? [Usage.Ignored(every, "Measures come from the whole path, not from its rows.")]
            : [];
    }

    private static Engine Named(string name) =>
        OptionValues.Choose(name, "--engine", [.. Enum.GetValues<Engine>().Select(each => (each.Name, each))]);

    private Engine Implied(Invocation call) => call.Has(network) ? Engine.Network : Engine.Ode;

    private RunOptions Shared(Invocation call, Model model, bool needsSeed) =>
        new()
        {
            Network = NetworkText.Reserve(call, call[network]),
            Until = call.Number(until, model, Dimension.Time),
            Every = call.Number(every, model, Dimension.Time),
            Rtol = call.Number(rtol, model, Dimension.Plain),
            Atol = call.Number(atol, model, Dimension.Plain),
            Runs = call.Count(runs, model),
            Seed = call.Seed(seed, model) ?? (needsSeed ? Random.Shared.Next() : null),
            Threads = call.Count(threads, model),
            VectorBits = call.Terminal.Variable(VectorBitsVariable) is { Length: > 0 } bits
                ? OptionValues.Choose(bits, VectorBitsVariable, [("64", 64), ("128", 128), ("256", 256), ("512", 512)])
                : null,
        };
}
