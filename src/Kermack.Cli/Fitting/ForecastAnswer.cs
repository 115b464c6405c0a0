using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Ensembles;
using Kermack.Inference;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Plots.Inference;

namespace Kermack.Cli.Fitting;

/// <summary>What <c>forecast</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class ForecastAnswer(Forecast forecast, int runs, int[]? drawn) : IAnswer
{
    private const int MostRows = 16,
        MostSeries = 6;

    private readonly Prediction prediction = forecast.Prediction;
    private readonly Clock clock = forecast.Model.Checked.Clock;
    private readonly int[] ahead = [.. Enumerable.Range(0, forecast.Prediction.Times.Length).Skip(forecast.Fit.Data.Times.Length)];
    private readonly int series = forecast.Model.Checked.Observations.Count;

    public Table Table => forecast.Table;

    private double LastFitted => forecast.Fit.Data.Times[^1];

    private string Method =>
        FormattableString.Invariant(
            $"{Readable.Number(runs)} futures with seed {forecast.Seed}, carrying the uncertainty of the parameters{(forecast.Fit.Engine.CountsPeople ? ", of the epidemic's own chance" : "")} and of the observing."
        );

    public string Report() =>
        Prose.Paragraphs([
            FitWords.Alarm(forecast.Fit) ?? "",
            Heading.Of(forecast.Model, $"a forecast from {clock.Describe(LastFitted)}", Method),
            .. Enumerable.Range(0, Math.Min(series, MostSeries)).Select(Rows),
            series > MostSeries || ahead.Length > MostRows ? "Not every row is shown. --out has them all." : "",
            Scores(),
        ]);

    public Json Json() =>
        new Json { ["converged"] = forecast.Fit.Converged }
            .Then(Heading.Json(forecast.Model))
            .Then(
                new Json
                {
                    ["method"] = forecast.Fit.Method.Name,
                    ["engine"] = forecast.Fit.Engine.Name,
                    ["runs"] = runs,
                    ["seed"] = forecast.Seed,
                    ["from"] = LastFitted,
                    ["until"] = prediction.Times[^1],
                    ["forecast"] = Text.Json.Keyed(
                        Enumerable.Range(0, series).Select(i => (prediction.Variables[i], (object?)ahead.Select(row => Row(row, i))))
                    ),
                    ["score"] = forecast.Score is { } score
                        ? Of(score)
                            .Then(
                                new Json
                                {
                                    ["relative_wis"] = score.Wis / forecast.BaselineScore!.Wis,
                                    ["baseline"] = Of(forecast.BaselineScore),
                                }
                            )
                        : null,
                }
            );

    public Figure Figure() =>
        Heading.Titled(FitFigure.Fan(forecast, drawn), forecast.Model, $"{FitWords.Alarm(forecast.Fit)} {Method}");

    private static Json Of(ForecastScore score) =>
        new()
        {
            ["count"] = score.Count,
            ["wis"] = score.Wis,
            ["coverage_50"] = score.Coverage50,
            ["coverage_95"] = score.Coverage95,
        };

    private double Observed(int row, int variable) => forecast.Later?[variable][row - ahead[0]] ?? double.NaN;

    private Json Row(int row, int variable)
    {
        Spread spread = prediction.SpreadOf(row, variable);
        return new Json
        {
            ["time"] = prediction.Times[row],
            ["date"] = clock.Start is null ? null : Readable.Date(clock, prediction.Times[row]),
            ["mean"] = spread.Mean,
            ["sd"] = spread.Sd,
            ["q025"] = spread.Q025,
            ["q25"] = spread.Q25,
            ["median"] = spread.Median,
            ["q75"] = spread.Q75,
            ["q975"] = spread.Q975,
            ["observed"] = Observed(row, variable),
        };
    }

    private string Rows(int variable)
    {
        var table = new TextTable();
        table.Add(prediction.Variables[variable], "Median", "50% from", "to", "95% from", "to", forecast.Later is null ? "" : "Observed");
        int every = (ahead.Length + MostRows - 1) / MostRows;
        bool isCount = forecast.Model.Checked.Observations[variable].IsCount;
        foreach (int row in ahead.Where((_, i) => (ahead.Length - 1 - i) % every == 0))
        {
            Spread spread = prediction.SpreadOf(row, variable);
            double time = prediction.Times[row];
            table.Add([
                "  " + (clock.Start is null ? clock.Describe(time) : Readable.Date(clock, time)),
                .. new[] { spread.Median, spread.Q25, spread.Q75, spread.Q025, spread.Q975 }.Select(value =>
                    Readable.Number(isCount ? Math.Round(value) : value)
                ),
                double.IsNaN(Observed(row, variable)) ? "" : Readable.Number(Observed(row, variable)),
            ]);
        }
        return table.ToString();
    }

    private string Scores()
    {
        if (forecast is not { Score: { } score, BaselineScore: { } baseline })
            return "";
        var table = new TextTable();
        table.Add(
            $"On {Readable.Number(score.Count)} unseen value{(score.Count == 1 ? "" : "s")}",
            "Interval score",
            "In the 50%",
            "In the 95%"
        );
        foreach ((string name, ForecastScore each) in new[] { ("  this forecast", score), ("  no change", baseline) })
            table.Add(
                name,
                Readable.Number(each.Wis),
                Readable.Percent(Math.Round(each.Coverage50, 2)),
                Readable.Percent(Math.Round(each.Coverage95, 2))
            );
        return $"{table}\n\n{Prose.Wrap($"A lower weighted interval score is better, so this forecast did {(score.Wis < baseline.Wis ? "better" : "no better")} than carrying the last value on.")}";
    }
}
