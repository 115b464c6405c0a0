using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Models;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Cli.Running;

/// <summary>The curves that a chart or a figure draws, with the further runs that they need.</summary>
internal sealed class RunCurves(RunRequest request, RunResult result, Terminal terminal)
{
    private const int FigureRows = 600;

    /// <summary>The expression for everyone newly infected since the row before.</summary>
    public static string NewCasesColumn(Model model) => Infection.Of(model.Checked).Flows is { Count: > 0 } flows
        ? string.Join(" + ", flows.Select(flow => $"new({model.Checked.Flows[flow].Name})"))
        : throw Usage.Error("--new-cases finds no flow of new infections in this model.", "Name the infected compartments, as in 'infected E, I', or draw a flow with --columns \"new(FLOW)\".");

    /// <summary>The result's course, on at least so many rows if its equations can give them.</summary>
    public RunCourse Course(int rows) => request.Engine == Engine.Ode && Spacing(rows) < result.Setup.Every
        ? (request with { Every = Spacing(rows) }).Run(terminal).Course!
        : result.Course!;

    public void Draw(FigureFile file, string? newCasesColumn)
    {
        var curves = new Curves(Course(FigureRows), result.Runs > 1 ? Equations(request with { Every = Spacing(FigureRows) }) : null);
        NewCases? cases = newCasesColumn is null ? null : NewCases(newCasesColumn);
        file.Draw(new RunFigure(result, curves, cases).Build(RunHeading.Variation(result.Setup.Model), RunHeading.Method(result)));
    }

    // A count since the row before means something else on other rows.
    private double Spacing(int rows) => request.Columns is not null && Graph.Nodes(result.Setup.Columns().Select(column => column.Value)).Exists(node => node.Op == Op.CumulativeAtLastRow)
        ? result.Setup.Every
        : Math.Min(result.Setup.Every, result.Until / rows);

    private NewCases NewCases(string column)
    {
        RunCourse? equations = result.Runs > 1 ? Equations(request with { Columns = column }) : null;
        if (request.Columns is null && Infection.Of(request.Model.Checked).Flows is [var only])
            return new NewCases(result.Course!, result.Course!.Columns.Count - request.Model.Flows.Count + only, equations);

        // The quantiles of a sum cannot be had from those of its parts, so the same runs are made again.
        return new NewCases((request with { Columns = column }).Run(terminal).Course!, 0, equations);
    }

    private RunCourse? Equations(RunRequest like)
    {
        try
        {
            return (like with { Engine = Engine.Ode }).Run(terminal).Course;
        }
        catch (KermackException failure)
        {
            terminal.Tell($"The figure leaves out the equations' curve: {failure.Diagnostics[0].Message}");
            return null;
        }
    }
}
