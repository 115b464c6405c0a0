using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Running;

/// <summary>What <c>run</c> delivers.</summary>
internal sealed class RunAnswer(RunResult result, RunCurves curves, string? newCasesColumn, string? phaseColumns) : IAnswer
{
    public Table? Table => null;

    public string Report() => new RunReport(result).Write(curves);

    public Json Json() => RunJson.Of(result);

    public Figure Figure() => phaseColumns is null ? curves.OverTime(newCasesColumn) : curves.PhasePlane(phaseColumns);
}
