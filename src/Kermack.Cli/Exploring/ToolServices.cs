using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Cli.Running;
using Kermack.Explorer;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Exploring;

/// <summary>Lends the explorer the code with which the commands write files and draw runs.</summary>
internal sealed class ToolServices : IToolServices
{
    public string Resolve(string path) => RealPath.Of(path);

    public void Write(string path, byte[] content)
    {
        using var file = OutputFile.Reserve(path, []);
        file.Stream.Write(content);
        file.Commit();
    }

    public void Draw(FigureOrder order, Stream stream, CancellationToken cancellation)
    {
        var silent = new Terminal(TextWriter.Null, TextWriter.Null) { Cancellation = cancellation };
        string? plane = order.Phase is { } pair ? RunCurves.PhaseColumns(order.Model, pair) : null,
            cases = order.NewCases ? RunCurves.NewCasesColumn(order.Model) : null;
        RunResult result = silent.Simulate(order.Model, order.Options with { KeepsCourse = true });
        FigureRenderer.Write(new RunAnswer(result, new RunCurves(result, silent), cases, plane).Figure(), stream, order.Format);
    }
}
