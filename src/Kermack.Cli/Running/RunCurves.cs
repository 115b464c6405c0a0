using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Language;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Cli.Running;

/// <summary>The curves that a chart or a figure draws, with the further runs that they need.</summary>
/// <param name="result">The run that was asked for.</param>
/// <param name="terminal">Where progress is shown.</param>
/// <param name="sharesWork">Whether the further runs go to the ranks and the checkpoint too, if there are any.</param>
internal sealed class RunCurves(RunResult result, Terminal terminal, bool sharesWork = true)
{
    public const int FigureRows = 600;

    // A spiral needs many rows for each turn.
    private const int PhaseRows = 5000;

    private readonly Model model = result.Setup.Model;
    private readonly RunOptions options = result.Setup.Options with
    {
        TableSink = null,
        KeepsCourse = true,
        Processes = sharesWork ? result.Setup.Options.Processes : null,
    };

    /// <summary>The groups whose labels get the small panels, or null to leave the choice to the figure.</summary>
    public IReadOnlyList<string>? PanelGroups { get; init; }

    /// <summary>The expression for everyone newly infected since the row before.</summary>
    public static string NewCasesColumn(Model model) =>
        Infection.Of(model.Checked).FlowNames is { Count: > 0 } flows
            ? string.Join(" + ", flows.Select(flow => $"new({flow})"))
            : throw Usage.Error(
                "--new-cases finds no flow of new infections in this model.",
                "Name the infected compartments, as in 'infected E, I', or draw a flow with --columns \"new(FLOW)\"."
            );

    /// <summary>The text of <c>--phase</c>, once it is known to be two sound columns.</summary>
    public static string PhaseColumns(Model model, string text)
    {
        List<Syntax> pair = ExpressionParser.ParseList(text, "--phase");
        if (pair.Count != 2 || pair[0].Place.Text == pair[1].Place.Text)
            throw Usage.Error(
                $"--phase takes two different columns, not '{text}'.",
                "Give the one across and then the one up, as in --phase S,I."
            );
        model.Bind((checker, problems) => pair.ConvertAll(new ColumnBinder(checker, problems).Bind));
        return text;
    }

    /// <summary>The result's course, on at least so many rows if its equations can give them.</summary>
    public RunCourse Course(int rows) =>
        options.Engine == Engine.Ode && Spacing(options, rows) < result.Setup.Every
            ? terminal.Simulate(model, options with { Every = Spacing(options, rows) }).Course!
            : result.Course!;

    public Figure OverTime(string? newCasesColumn)
    {
        var curves = new CoursesToDraw(
            Course(FigureRows),
            result.HasSpread ? Equations(options with { Every = Spacing(options, FigureRows) }) : null
        );
        NewCases? cases = newCasesColumn is null ? null : NewCases(newCasesColumn);
        return new RunFigure(result, curves, cases, PanelGroups).Build(Heading.Variation(model), RunHeading.Method(result));
    }

    public Figure PhasePlane(string columns) =>
        Heading.Titled(
            PhaseFigure.Of(
                Orbits(columns, Trace.MostSamples),
                options.Engine.CountsPeople ? Equations(OnFineRows(options with { Columns = columns })) : null
            ),
            model,
            RunHeading.Method(result)
        );

    /// <summary>The first few runs again, with two columns. Each run has its own stream, so they come out the same alone.</summary>
    public RunResult Orbits(string columns, int mostRuns)
    {
        RunOptions coarse = options with { Columns = columns, Runs = Math.Min(result.Runs, mostRuns) };
        return terminal.Simulate(model, options.Engine == Engine.Ode ? OnFineRows(coarse) : coarse);
    }

    /// <summary>The new cases in each full interval: the path's, or an ensemble's median.</summary>
    public Line NewCasesCurve(string column)
    {
        RunCourse course = terminal.Simulate(model, options with { Columns = column }).Course!;
        return result.CentreOf(new Trace(course, 0, result.CountDivisor, result.WholeIntervals(course)));
    }

    private RunOptions OnFineRows(RunOptions coarse) => coarse with { Every = Spacing(coarse, PhaseRows) };

    // A count since the row before means something else on other rows.
    private double Spacing(RunOptions of, int rows) =>
        of.Columns is not null
        && Graph
            .Nodes(new RunSetup(model, of with { Engine = Engine.Ode }, null, default).Columns().Select(column => column.Value))
            .Exists(node => node.Op == Op.CumulativeAtLastRow)
            ? result.Setup.Every
            : Math.Min(result.Setup.Every, result.Until / rows);

    private NewCases NewCases(string column)
    {
        RunCourse? equations = result.HasSpread ? Equations(options with { Columns = column }) : null;
        if (options.Columns is null && Infection.Of(model.Checked).FlowNames is [var only])
            return new NewCases(
                result.Course!,
                result.Course!.Columns.Count - model.Checked.FlowCounts.Count + model.Flows.ToList().IndexOf(only),
                equations
            );

        // The quantiles of a sum cannot be had from those of its parts, so the same runs are made again.
        return new NewCases(terminal.Simulate(model, options with { Columns = column }).Course!, 0, equations);
    }

    private RunCourse? Equations(RunOptions like)
    {
        try
        {
            return terminal.Simulate(model, like with { Engine = Engine.Ode }).Course;
        }
        catch (KermackException failure)
        {
            terminal.Tell($"The figure leaves out the equations' curve: {failure.Diagnostics[0].Message}");
            return null;
        }
    }
}
