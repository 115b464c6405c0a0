using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Studies;

/// <summary>What <c>sensitivity</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class SensitivityAnswer(Model model, Varied[] varied, string measure, SensitivityResult result) : IAnswer
{
    private static readonly string[] SobolKeys = ["first", "first_lower", "first_upper", "total", "total_lower", "total_upper"],
        PrccKeys = ["prcc", "prcc_lower", "prcc_upper"];

    public Table Table =>
        new(
            result.Indices.Count,
            [
                TableColumn.Text("parameter", row => result.Indices[row].Name),
                .. ((string[])["low", "high", .. IsSobol ? SobolKeys : PrccKeys]).Select(key =>
                    TableColumn.Number(key, row => (double)Of(result.Indices[row])[key]!)
                ),
            ]
        );

    private bool IsSobol => result.Method == SensitivityMethod.Sobol;

    private string Method =>
        FormattableString.Invariant(
            $"{(IsSobol ? "Sobol indices" : "Partial rank correlations")} from {Readable.Number(result.Samples)} samples{(result.Runs is null ? FormattableString.Invariant($", with seed {result.Seed}") : "")}. {StudyHeading.Method(model, result)}"
        );

    private SensitivityIndex[] Ranked => [.. result.Indices.OrderByDescending(index => Math.Abs((index.Total ?? index.Prcc)!.Value))];

    public string Report()
    {
        static string Decimals(double value) =>
            (Math.Round(value, 3) + 0.0).ToString("0.000", System.Globalization.CultureInfo.InvariantCulture);
        static string[] Cells(Interval? index) =>
            index is null ? [] : [Decimals(index.Value), $"{Decimals(index.Lower)} to {Decimals(index.Upper)}"];
        var table = new TextTable();
        table.Add(IsSobol ? ["", "Alone", "95% interval", "In all", "95% interval"] : ["", "PRCC", "95% interval"]);
        foreach (SensitivityIndex index in Ranked)
            table.Add([index.Name, .. Cells(index.First), .. Cells(index.Total), .. Cells(index.Prcc)]);
        string ranges = string.Join(
            "; ",
            varied.Zip(result.Indices, (each, index) => $"{each.Name} from {each.Range(index.Low, index.High)}")
        );
        string meaning = IsSobol
            ? "Each index is a share of the measure's variance: that due to the parameter alone (first order), and that with its interactions too (total)."
            : "Near 1 the measure rises steadily with the parameter, and near -1 it falls. One that rises and then falls can give 0, which --method sobol would see.";
        return Prose.Paragraphs(
            Heading.Of(model, $"what {measure} depends on", Method),
            table.ToString(),
            Prose.Wrap(meaning),
            Prose.Wrap($"The indices hold for these ranges, each taken as uniform: {ranges}.")
        );
    }

    public Json Json() =>
        StudyHeading
            .Json(model, result)
            .Then(
                new Json
                {
                    ["measure"] = measure,
                    ["method"] = IsSobol ? "sobol" : "prcc",
                    ["samples"] = result.Samples,
                    ["indices"] = Text.Json.Keyed(result.Indices.Select(index => (index.Name, (object?)Of(index)))),
                }
            );

    public Figure Figure() => Heading.Titled(SensitivityFigure.Of(Ranked, measure), model, Method);

    private static Json Of(SensitivityIndex index) =>
        new Json { ["low"] = index.Low, ["high"] = index.High }
            .With("first", index.First)
            .With("total", index.Total)
            .With("prcc", index.Prcc);
}
