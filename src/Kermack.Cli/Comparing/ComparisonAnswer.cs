using Kermack.Cli.Frame;
using Kermack.Cli.Running;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Comparing;

/// <summary>What <c>compare</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class ComparisonAnswer(Comparison comparison, Terminal terminal) : IAnswer
{
    private readonly IReadOnlyList<Alternative> all = comparison.Alternatives;
    private readonly List<StepError> errors = StepError.In(comparison, terminal);

    public Table Table =>
        new(
            all.Count,
            [
                .. comparison.Table.Sources,
                TableColumn.Number("error", row => ErrorOf(all[row])?.Error ?? double.NaN),
                TableColumn.Number("error_ratio", row => ErrorOf(all[row])?.Ratio ?? double.NaN),
            ]
        );

    // With several scenarios, no one of them heads the page.
    private Model Subject =>
        comparison.HasOneScenario ? all[0].Result.Setup.Model : all[0].Result.Setup.Model.WithScenario(Language.ModelText.Baseline);

    private string[] Methods =>
        [
            .. all.Select(each => each.Result)
                .GroupBy(result => result.Engine)
                .Select(same =>
                    RunHeading.Method(
                        same.MaxBy(result => result.ErrorBound ?? 0)!,
                        atSeveralSteps: same.DistinctBy(result => result.Dt).Count() > 1
                    )
                ),
        ];

    public string Report() =>
        Prose.Paragraphs(Heading.Of(Subject, RunHeading.Span(all[0].Result), Methods), new ComparisonReport(comparison, errors).Write());

    public Json Json() =>
        new()
        {
            ["model"] = Subject.Name,
            ["seed"] = all.Select(each => each.Result.Seed).FirstOrDefault(seed => seed is not null),
            ["compartment"] = comparison.Compartment,
            ["minor_threshold"] = comparison.MinorThreshold,
            ["comparison"] = Text.Json.Keyed(all.Select(each => (each.Name, (object?)Figures(each)))),
            ["results"] = Text.Json.Keyed(all.Select(each => (each.Name, (object?)RunJson.Of(each.Result)))),
        };

    public Figure Figure()
    {
        var figure = new ComparisonFigure(comparison, each => new RunCurves(each.Result, terminal).Course(RunCurves.FigureRows));
        return Heading.Titled(figure.Build([.. errors.Select(each => (each.Euler, each.Error))]), Subject, string.Join(' ', Methods));
    }

    private StepError? ErrorOf(Alternative alternative) => errors.Find(error => error.Euler == alternative);

    private Json Figures(Alternative each) =>
        new Json()
            .With("peak", each.Peak)
            .With("peak_time", each.PeakTime)
            .With("total", each.Total)
            .With("averted", each.Averted)
            .With("died_early", each.DiedEarly)
            .With("size_if_major", each.SizeIfMajor)
            .Then(new Json { ["error"] = ErrorOf(each)?.Error, ["error_ratio"] = ErrorOf(each)?.Ratio });
}
