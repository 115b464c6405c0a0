using System.CommandLine;
using Kermack.Cli.Analysis;
using Kermack.Cli.Frame;
using Kermack.Cli.Networks;
using Kermack.Language;

namespace Kermack.Cli.Commands;

internal sealed class AnalyseCommand : Subcommand
{
    public const string AtHelp = "The time at which rates that depend on time are frozen. Default: 0.";

    private readonly ModelOptions model;
    private readonly OutputOptions output;
    private readonly Option<string> at,
        network,
        seed;
    private readonly Option<bool> exact,
        working,
        latex;

    public AnalyseCommand()
        : base(
            "analyse",
            "Derive R0, herd immunity, the final size and more from a model.",
            "kermack analyse town-flu",
            "kermack analyse seir --working",
            "kermack analyse vaccination --set c=0.01 --json",
            "kermack analyse network --network scale-free:6",
            "kermack analyse town-flu --exact-final-size --plot sizes.png"
        )
    {
        Aliases.Add("analyze");
        model = new ModelOptions(this);
        at = Value("--at", "T", AtHelp);
        exact = Flag("--exact-final-size", "Add the exact distribution of how many are ever infected. For small populations.");
        working = Flag("--working", "Show the derivation of R0: the disease-free state, F, V and the next-generation matrix.");
        latex = Flag("--latex", "Write that derivation in LaTeX.");
        network = Value("--network", "NET", $"Add the theory of percolation on a network: {NetworkText.Help}");
        seed = Value("--seed", "S", "The seed that a generated network is built from. Default: 1.");
        output = new OutputOptions(
            this,
            "the figures in one row, or with --exact-final-size the chance of each size",
            "the distribution that --exact-final-size finds, or else the giant component on a --network"
        );
    }

    public override int Run(Invocation call)
    {
        if (call.Has(output.Plot) && !call.Has(exact) && !call.Has(network))
            throw Usage.Error(
                "--plot draws the distribution of final sizes, which was not asked for.",
                "Add --exact-final-size. To draw R0 or another figure against a parameter, use 'kermack sweep'."
            );
        Model loaded = model.Load(call);
        double time = call.Number(at, loaded, Dimension.Time) ?? 0;
        string? contacts = NetworkText.Reserve(call, call[network]);
        long graphSeed = call.Seed(seed, loaded) ?? 1;
        OutputWriter writer = output.Open(call);
        writer.Warn(loaded.Warnings);
        Percolation? percolation = contacts is null ? null : loaded.Percolate(contacts, graphSeed, time, call.Terminal.Cancellation);
        writer.Warn(percolation?.Warnings ?? []);
        if (call.Has(seed) && percolation is not { Source.IsRandom: true })
            writer.Warn([Usage.Ignored(seed, "It is for a --network that is generated at random.")]);
        Theory theory = loaded.Analyse(time, call.Terminal.Cancellation);
        FinalSizeDistribution? sizes = call.Has(exact)
            ? writer.Compute(null, (progress, cancellation) => loaded.ExactFinalSize(time, progress, cancellation))
            : null;
        writer.Warn(sizes?.Warnings ?? []);
        return writer.Finish(
            new TheoryAnswer(loaded, time, theory, sizes)
            {
                Network = percolation is null ? null : new(loaded, percolation, graphSeed),
                Working = call.Has(working) || call.Has(latex) ? loaded.Working(call.Has(latex), time, call.Terminal.Cancellation) : null,
                IsLatex = call.Has(latex),
            }
        );
    }
}
