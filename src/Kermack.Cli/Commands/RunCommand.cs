using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Running;
using Kermack.Cli.Studies;
using Kermack.Language;
using Kermack.Plots.Networks;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Cli.Commands;

internal sealed class RunCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly EngineOptions engine;
    private readonly SharingOptions sharing;
    private readonly OutputOptions output;
    private readonly Option<string[]> vary;
    private readonly Option<string> keep,
        columns,
        phase,
        by,
        snapshots;
    private readonly Option<bool> fractions,
        newCases;

    public RunCommand()
        : base(
            "run",
            "Simulate a model, and report what happens.",
            "kermack run town-flu",
            "kermack run town-flu --set R0=3 --set illness=\"2 weeks\" --out flu.csv",
            "kermack run town-flu --engine exact --runs 500 --plot flu.png",
            "kermack run stages --vary m=1,4,64 --plot family.png",
            "kermack run network --network random:6 --runs 100",
            "kermack run sirs --phase S,I --plot phase.png"
        )
    {
        model = new ModelOptions(this);
        vary = Repeatable(
            RunFamily.Option,
            "X=VALUES",
            "Make a curve for each value of a parameter or a starting count: a list such as 1,4,64, or LOW..HIGH:COUNT."
        );
        engine = new EngineOptions(this, engineHelp: "ode (the default), euler, exact, binomial, bernoulli, master or network.");
        sharing = new SharingOptions(this);
        output = new OutputOptions(this, "the full table", "a figure", offersLog: true);
        keep = Value(
            "--keep",
            "WHAT",
            "The table to write: paths, summary or outcomes. Default: the path of one run, the summary of many."
        );
        columns = Value("--columns", "LIST", "Expressions to write and draw, such as \"I, I/N\".");
        fractions = Flag("--fractions", "Divide counts by the starting population.");
        newCases = Flag("--new-cases", "Add a panel of new cases to the figure.");
        by = Value("--by", "GROUPS", "The group that gets a small panel for each label, or several to cross, such as age,place.");
        phase = Value("--phase", "X,Y", "Draw one column against another, such as S,I, in place of the course over time.");
        snapshots = Value("--snapshots", "TIMES", "Draw a small network at these times, such as 0,20,40, with people coloured by state.");
    }

    public override int Run(Invocation call)
    {
        Model loaded = model.Load(call);
        Varied[] varied = VariationReader.Read(call[vary], vary.Name, "m=1,4,64 or R0=1..4:7", loaded);
        if (varied.Length > 0)
            RefuseWithFamily(call);
        RunOptions method = engine.Read(call, loaded);
        using SharedWork team = sharing.Join(call, loaded, method);
        OutputWriter writer = output.Open(call);
        bool plots = call.Has(output.Plot),
            plotsCourse = plots && !call.Has(phase) && !call.Has(snapshots);
        RunOptions options = team.Apply(method) with
        {
            Keep = call.Choice(keep, [("paths", Keep.Paths), ("summary", Keep.Summary), ("outcomes", Keep.Outcomes)]),
            Columns = call[columns],
            Fractions = call.Has(fractions),
            KeepsCourse = writer.Printed == StandardOutputKind.Report || plotsCourse,
            RowsAreOfTotals = writer.Rows is null && !plots,
            TableSink = writer.Rows,
            CsvSink = writer.SpelledRows,
        };
        string? cases = call.Has(newCases) && plotsCourse ? RunCurves.NewCasesColumn(loaded) : null;
        string? plane = call[phase] is { } pair && plots ? RunCurves.PhaseColumns(loaded, pair) : null;
        if (varied.Length > 0)
        {
            var family = new RunFamily(loaded, varied)
            {
                NewCasesColumn = cases,
                PhaseColumns = plane,
                Rows = plotsCourse ? RunCurves.FigureRows : RunReport.ChartRows,
            };
            writer.Warn([.. Varied.Overridden(loaded, varied), .. Ignored(call, options, plotsCourse)]);
            FamilyMember[] members = writer.Compute(options.Engine.IsStochastic ? options.Seed : null, (progress, cancellation) =>
                family.Run(options, call.Terminal, progress, cancellation)
            );
            writer.Warn(family.Warnings);
            return writer.Finish(new FamilyAnswer(family, members));
        }
        string[]? groups = plotsCourse && !call.Has(columns) ? call.Names(by) : null;
        if (groups is not null)
            GroupPanels.Check(loaded.Checked, groups);
        NetworkFigure? network = null;
        if (call[snapshots] is { } times && plots)
        {
            if (call.Has(phase))
                throw Usage.Error("--phase and --snapshots each choose the figure that --plot draws.", "Give one of them.");
            var setup = new RunSetup(loaded, options, null, call.Terminal.Cancellation);
            IEnumerable<Syntax> moments = ExpressionParser.ParseList(times, snapshots.Name);
            (network, options) = (new(setup, moments.Select(time => OptionValues.Evaluate(time, loaded, Dimension.Time))), setup.Options);
        }
        writer.Warn([.. loaded.Warnings, .. Ignored(call, options, plotsCourse)]);
        if (team.Follows && cases is not null)
        {
            // The figure may need the same runs again, with a column for the new cases.
            foreach (RunOptions each in (RunOptions[])[options, options with { TableSink = null, Columns = cases }])
                Runner.Assist(new RunSetup(loaded, Work.Trimmed(each), null, call.Terminal.Cancellation));
            team.Processes!.Dismiss(call.Terminal.Cancellation);
        }

        RunResult result = writer.Compute(options.Engine.IsStochastic ? options.Seed : null, (progress, cancellation) =>
            loaded.Run(Work.Trimmed(options), progress, cancellation)
        );
        writer.Warn(result.Warnings);
        var curves = new RunCurves(result, call.Terminal) { PanelGroups = groups };
        return writer.Finish(new RunAnswer(result, curves, cases, plane) { Network = network });
    }

    private void RefuseWithFamily(Invocation call)
    {
        if (call.Has(snapshots))
            throw Usage.Error("--snapshots draws one run, so it cannot go with --vary.", "Choose one value with --set.");
        if (call.Has(by))
            throw Usage.Error(
                "--by cannot go with --vary, whose figure has a panel for each column.",
                "Name the groups to draw, as in --columns \"I[child], I[adult]\"."
            );
    }

    private IEnumerable<Diagnostic> Ignored(Invocation call, RunOptions options, bool plotsCourse)
    {
        bool writes = call.Has(output.Out),
            plots = call.Has(output.Plot);
        if (call.Has(keep) && !writes)
            yield return Usage.Ignored(keep, "It chooses the table that --out writes.");
        if (call.Has(newCases) && !plotsCourse)
            yield return Usage.Ignored(newCases, "It adds to the figure that --plot draws of the course over time.");
        if (call.Has(by) && (!plotsCourse || call.Has(columns)))
            yield return Usage.Ignored(by, "It chooses the small panels that --plot draws of the compartments over time.");
        if (call.Has(phase) && !plots)
            yield return Usage.Ignored(phase, "It chooses the figure that --plot draws.");
        if (call.Has(snapshots) && !plots)
            yield return Usage.Ignored(snapshots, "It chooses the figure that --plot draws.");
        if (options.KeepsCourse)
            yield break;
        if (call.Has(columns) && (!writes || options.Keep == Keep.Outcomes))
            yield return Usage.Ignored(columns, "It chooses the columns of paths, summaries and figures over time.");
        if (call.Has(fractions) && !writes && !plots)
            yield return Usage.Ignored(fractions, "It divides the counts in tables and figures. JSON always holds counts.");
    }
}
