using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Networks;

namespace Kermack.Cli.Networks;

/// <summary>Says which network a result is of. Reports, JSON and figures share these words.</summary>
internal static class NetworkText
{
    public const string Help = "an edge list, random:DEGREE, small-world:DEGREE,REWIRING, scale-free:DEGREE or complete.";

    /// <summary>The value of <c>--network</c>. A file is noted as an input, so this comes before any output is opened.</summary>
    public static string? Reserve(Invocation call, string? network)
    {
        if (network is not null && !NetworkSource.IsGenerator(network))
            call.Files.Inputs.Add(FileArgument.PathIn(network));
        return network;
    }

    public static string Sentences(NetworkSource source, ContactGraph graph, Model model) =>
        $"The network {source.Text} has {Readable.Number(graph.People)} people and {Readable.Number(graph.Pairs)} "
        + $"{(graph.Pairs == 1 ? "link" : "links")}, a mean degree of {Readable.Number(graph.MeanDegree)}"
        + (source.File?.Weighting is { } weighting ? $", {weighting}." : ".")
        + (source.Difference(model.Checked) is { } difference ? $" {difference}" : "");

    public static Json Json(NetworkSource source, ContactGraph graph) =>
        new()
        {
            ["source"] = source.Text,
            ["people"] = graph.People,
            ["edges"] = graph.Pairs,
            ["mean_degree"] = graph.MeanDegree,
            ["mean_weighted_degree"] = graph.MeanStrength,
            ["self_loops"] = source.File?.SelfLoops,
            ["repeated_edges"] = source.File?.Repeats,
        };
}
