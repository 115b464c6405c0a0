using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Studies;

/// <summary>What <c>solve</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class SolveAnswer(Model model, Varied varied, SolveResult solved) : IAnswer
{
    private readonly (double Low, double High) range = varied.Variation.Range(model);

    public Table Table =>
        new(
            solved.Trials.Count,
            [
                TableColumn.Number("value", row => solved.Trials[row].Value),
                TableColumn.Number("left", row => solved.Trials[row].Left.Value),
                TableColumn.Number("right", row => solved.Trials[row].Right.Value),
            ]
        );

    public string Report() =>
        Prose.Paragraphs([
            Heading.Of(
                model,
                $"where {solved.Target.Text}{(solved.Target.Sign == 0 ? "" : " is just met")}",
                StudyHeading.Method(model, solved),
                $"Searched {varied.Name} from {varied.Range(range.Low, range.High)}."
            ),
            .. solved.Solutions.Select(Describe),
        ]);

    public Json Json() =>
        StudyHeading
            .Json(model, solved)
            .Then(
                new Json
                {
                    ["parameter"] = varied.Name,
                    ["low"] = range.Low,
                    ["high"] = range.High,
                    ["target"] = solved.Target.Text,
                }
            )
            .Then(Of(solved.Solutions[0]))
            .Then(new Json { ["solutions"] = solved.Solutions.Select(Of) });

    public Figure Figure() =>
        Heading.Titled(
            SolveFigure.Of(solved, varied.Axis(across: true), value => $"{varied.Name} = {varied.Date(value) ?? Label.Number(value)}"),
            model,
            StudyHeading.Method(model, solved)
        );

    private Json Of(Solution solution) =>
        new()
        {
            ["value"] = solution.Value,
            ["date"] = varied.Date(solution.Value),
            ["lower"] = solution.Lower,
            ["upper"] = solution.Upper,
            ["met_above"] = solution.MetAbove,
        };

    private string Describe(Solution solution)
    {
        string?[] lines =
        [
            $"{varied.Name} = {varied.Amount(solution.Value)}",
            solution.MetAbove is { } above
                ? $"The target holds just {(above ? "above" : "below")} this value, and fails just {(above ? "below" : "above")} it."
                : null,
            solution is { Lower: { } lower, Upper: { } upper } && solved.Runs > 1
                ? $"With this many runs, its 95% interval is {varied.Range(lower, upper)}."
                : null,
            solved.Runs > 1 && (solution.Lower <= range.Low || solution.Upper >= range.High)
                ? "That reaches an end of the range, and may go on beyond it."
                : null,
        ];
        return string.Join("\n  ", lines.OfType<string>().Select(line => Prose.Wrap(line, 2)));
    }
}
