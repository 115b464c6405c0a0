using Kermack.Cli.Frame;
using Kermack.Cli.Studies;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;
using Kermack.Plots.Runs;
using Kermack.Runs;
using Kermack.Sharing;
using Kermack.Studies;

namespace Kermack.Cli.Running;

/// <summary>
/// The work of <c>run --vary</c>: an ordinary run or ensemble for each combination of values, the last name counting fastest.
/// All have one seed, so that the curves differ by the values and not by luck.
/// </summary>
internal sealed class RunFamily
{
    public const string Option = "--vary";
    private const int MostMembers = 1000;

    private readonly Model[] models;
    private readonly List<Diagnostic[]> warnings = [];
    private Table? firstRows;

    /// <summary>Checks every combination, so that a bad one is refused before the work.</summary>
    public RunFamily(Model model, Varied[] varied)
    {
        (Model, Varied) = (model, varied);
        if (varied.GroupBy(each => each.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw Usage.Error($"'{twice.Key}' is given to {Option} twice.", "Name each parameter once.");
        if (varied.Aggregate(1.0, (product, each) => product * each.Variation.Count) is > MostMembers and var count)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"{Option} asks for {Wording.Number(count)} curves, and the most is {MostMembers}.",
                "Take fewer values, as in R0=1..4:7. 'kermack sweep' gives outcomes over a large grid."
            );
        IEnumerable<double[]> points = [[]];
        foreach (double[] values in varied.Select(ValuesOf))
            points = points.SelectMany(point => values.Select(value => (double[])[.. point, value]));
        Points = [.. points];
        models = [.. Points.Select((point, i) => InMember(i, () => model.With(varied.Zip(point, SettingOf))))];
    }

    /// <summary>The model before anything is varied.</summary>
    public Model Model { get; }

    public Varied[] Varied { get; }

    /// <summary>The values for each member.</summary>
    public double[][] Points { get; }

    /// <summary>The expression for new cases, if the figure shows them.</summary>
    public string? NewCasesColumn { get; init; }

    /// <summary>The two columns of the phase plane, if the figure shows it.</summary>
    public string? PhaseColumns { get; init; }

    /// <summary>How many rows the curves should have, if the equations can give them.</summary>
    public int Rows { get; init; }

    /// <summary>What the members warned of. One that is not common to them all is given once, with the values that it is about.</summary>
    public IEnumerable<Diagnostic> Warnings
    {
        get
        {
            Diagnostic[] common = [.. warnings[0].Where(one => warnings.TrueForAll(all => all.Any(other => $"{other}" == $"{one}")))];
            return warnings
                .SelectMany((all, member) => all.ExceptBy(common.Select(one => $"{one}"), one => $"{one}").Select(one => (one, member)))
                .GroupBy(each => (each.one.Kind, each.one.File, each.one.Line))
                .SelectMany(alike =>
                {
                    int first = alike.First().member,
                        others = alike.DistinctBy(each => each.member).Count() - 1;
                    string likewise = others == 0 ? "" : $", and likewise for {others} more";
                    return alike.Where(each => each.member == first).Select(each => each.one.After($"With {LabelOf(first)}{likewise}:"));
                })
                .Concat(common);
        }
    }

    public FamilyMember[] Run(RunOptions options, Terminal terminal, IProgress<double>? progress, CancellationToken cancellation)
    {
        RunSetup SetupOf(int member) =>
            new(
                models[member],
                Work.Trimmed(options with { TableSink = Labelled(options.TableSink, member), CsvSink = null }),
                progress.Part((double)member / models.Length, (member + 1.0) / models.Length),
                cancellation
            );
        if (options.Processes is Follower follower)
        {
            for (int member = 0; member < models.Length; member++)
                Runner.Assist(SetupOf(member));
            follower.Dismiss(cancellation);
        }

        // The further runs for a figure are within this work, so they must not draw progress bars of their own.
        Terminal quiet = terminal with { ErrorIsScreen = false };
        return [.. models.Select((_, member) => InMember(member, () => Summarise(member, Runner.Run(SetupOf(member)), quiet)))];
    }

    private static Setting SettingOf(Varied varied, double value) => Setting.Of(varied.Name, value, Option);

    private double[] ValuesOf(Varied varied)
    {
        // Giving it a plain value refuses an unknown name, and shows whether it counts stages.
        Expr? written = Model.Checked.StartOf(varied.Name);
        double now = written is null ? 0 : ReferenceEvaluator.WithParameters(Model.Checked.Values)[written];
        CheckedModel plain = Model.With([SettingOf(varied, now)]).Checked;
        return varied.Variation.Values(Model, whole: plain.StartOf(varied.Name) is { } leaf && plain.Structural.Contains(leaf.Index));
    }

    private string LabelOf(int member) =>
        string.Join(", ", Varied.Zip(Points[member], (each, value) => $"{SymbolOf(each.Name)} = {each.Amount(value)}"));

    // A starting value is written I(0), to tell it from the count over time.
    private string SymbolOf(string name) => Model.Checked.ParameterNamed(name) is null ? $"{name}(0)" : name;

    private T InMember<T>(int member, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (KermackException failure) when (failure.Diagnostics[0].Kind != ErrorCode.CannotWrite)
        {
            Diagnostic[] errors = [.. failure.Diagnostics.Select(error => error.After($"With {LabelOf(member)}:"))];
            throw failure is InputException ? new InputException(errors) : new ComputationException(errors[0]);
        }
    }

    private Action<Table>? Labelled(Action<Table>? sink, int member) =>
        sink is null
            ? null
            : rows =>
            {
                if (!rows.HasColumnsOf(firstRows ??= rows))
                    throw Usage.Error(
                        "The table has other columns than with the first value, so they cannot share a file.",
                        "Choose the columns with --columns, or run each value with --set."
                    );
                string Heading(string name) =>
                    !rows.Columns.Contains(name) ? name
                    : SymbolOf(name) != name ? SymbolOf(name)
                    : $"varied({name})";
                IEnumerable<TableColumn> values = Varied.Zip(Points[member], (each, value) =>
                    TableColumn.Number(Heading(each.Name), _ => value)
                );
                sink(new Table(rows.RowCount, [.. values, .. rows.Sources]));
            };

    private FamilyMember Summarise(int member, RunResult result, Terminal terminal)
    {
        warnings.Add([.. models[member].Warnings, .. result.Warnings]);
        var further = new RunCurves(result, terminal, sharesWork: false);
        RunCourse? course = result.Setup.Options.KeepsCourse ? further.Course(Rows) : null;
        return FamilyMember.Of(LabelOf(member), result, course) with
        {
            Orbit = PhaseColumns is null ? null : FamilyOrbit.Of(further.Orbits(PhaseColumns, mostRuns: 1)),
            NewCases = NewCasesColumn is null ? null : further.NewCasesCurve(NewCasesColumn),
        };
    }
}
