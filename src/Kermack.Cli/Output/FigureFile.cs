using Kermack.Diagnostics;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Output;

/// <summary>The figure of <c>--plot</c>. Without <see cref="Commit"/>, no file appears.</summary>
internal sealed class FigureFile(string path, IEnumerable<string> inputPaths) : IDisposable
{
    private readonly bool isSvg = Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".svg" => true,
        ".png" => false,
        _ => throw new InputException(
            ErrorCode.BadOption,
            new SourceSpan("--plot"),
            $"The name '{path}' does not end in .png or .svg.",
            "End it in one of those."
        ),
    };

    private readonly OutputFile file = OutputFile.Reserve(path, inputPaths);

    public void Draw(Figure figure) => FigureRenderer.Write(figure, file.Stream, isSvg ? FigureFormat.Svg : FigureFormat.Png);

    public void Commit() => file.Commit();

    public void Dispose() => file.Dispose();
}
