using Kermack.Plots.Drawing;

namespace Kermack.Explorer;

/// <summary>What the page shows first. With neither a file nor an example, that is the gallery.</summary>
internal sealed record Opening
{
    public string? File { get; init; }

    public string? Example { get; init; }

    public string? Scenario { get; init; }

    /// <summary>The sliders that start away from the model's values.</summary>
    public Dictionary<string, double> Values { get; init; } = [];

    public string? DataFile { get; init; }

    public DataOptions DataOptions { get; init; } = new();
}

/// <summary>A figure as <c>run --plot</c> draws it: of the phase plane of two columns if they are given, and else over time.</summary>
internal sealed record FigureOrder(Model Model, RunOptions Options, string? Phase, bool NewCases, FigureFormat Format);

/// <summary>What the explorer leaves to the command line, so that both do it alike.</summary>
internal interface IToolServices
{
    /// <summary>The full path with every symbolic link followed.</summary>
    string Resolve(string path);

    /// <summary>Replaces a file, whole or not at all.</summary>
    void Write(string path, byte[] content);

    void Draw(FigureOrder order, Stream stream, CancellationToken cancellation);
}
