using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;
using Kermack.Plots.Networks;

namespace Kermack.Cli.Running;

/// <summary>What <c>run</c> delivers.</summary>
internal sealed class RunAnswer(RunResult result, RunCurves curves, string? newCasesColumn, string? phaseColumns) : IAnswer
{
    /// <summary>Drawn in place of the curves, if it was asked for.</summary>
    public NetworkFigure? Network { get; init; }

    public Table? Table => null;

    public string Report() => new RunReport(result).Write(curves);

    public Json Json() => RunJson.Of(result);

    public Figure Figure() =>
        Network is not null ? Heading.Titled(Network.Build(), result.Setup.Model, RunHeading.Method(result))
        : phaseColumns is null ? curves.OverTime(newCasesColumn)
        : curves.PhasePlane(phaseColumns);
}
