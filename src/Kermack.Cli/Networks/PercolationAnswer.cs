using Kermack.Cli.Text;
using Kermack.Plots.Drawing;
using Kermack.Plots.Networks;

namespace Kermack.Cli.Networks;

/// <summary>What <c>--network</c> adds to <c>analyse</c>. The keys are a contract with scripts.</summary>
internal sealed class PercolationAnswer(Model model, Percolation percolation, long seed)
{
    private long? Seed => percolation.Source.IsRandom ? seed : null;

    private string Subject =>
        NetworkText.Sentences(percolation.Source, percolation.Graph, model)
        + (Seed is null ? "" : FormattableString.Invariant($" It was built from seed {seed}."));

    /// <summary>The four figures under their keys.</summary>
    public (string Key, double? Value)[] Figures =>
        [
            ("transmissibility", percolation.Transmissibility),
            ("threshold", percolation.Threshold),
            ("giant_component", percolation.GiantComponent),
            ("final_size", percolation.FinalSize),
        ];

    public Json Json() =>
        Text
            .Json.Keyed(Figures.Select(each => (each.Key, (object?)each.Value)))
            .Then(NetworkText.Json(percolation.Source, percolation.Graph))
            .Then(
                new Json
                {
                    ["seed"] = Seed,
                    ["reasons"] = Text.Json.Keyed(percolation.Reasons.Select(each => (each.Key, (object?)each.Value))),
                }
            );

    public Figure Figure() => Heading.Titled(PercolationFigure.Of(percolation), model, Subject);

    public string Report()
    {
        var findings = new ExplainedValues();
        void Add(string name, string key, double? figure, Func<double, string> format, string meaning) =>
            findings.Add(name, figure is { } value ? format(value) : "none", figure is null ? percolation.Reasons[key] : meaning);
        Add(
            "Transmissibility",
            "transmissibility",
            percolation.Transmissibility,
            Readable.Precise,
            "The chance that a case infects a given neighbour."
        );
        Add(
            "Threshold",
            "threshold",
            percolation.Threshold,
            Readable.Precise,
            "The transmissibility above which a large outbreak is possible."
        );
        Add(
            "Giant component",
            "giant_component",
            percolation.GiantComponent,
            Readable.PrecisePercent,
            "The share who would be reached if every link transmitted."
        );
        Add(
            "Final size on the network",
            "final_size",
            percolation.FinalSize,
            Readable.PrecisePercent,
            "The share ever infected if it takes off, first cases included."
        );
        string assumed =
            " Percolation reads only its degrees: it assumes a large network with no clustering"
            + (percolation.Graph.Weights is null ? "." : ", and weights spread over the links at random.");
        return Prose.Paragraphs(Prose.Wrap($"The figures above are for even mixing. {Subject}{assumed}"), findings.ToString());
    }
}
