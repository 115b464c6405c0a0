using Kermack.Data;
using Kermack.Inference;
using Kermack.Runs;

namespace Kermack;

/// <summary>How to forecast from a fit. Times are in the model's unit. Immutable.</summary>
public sealed record ForecastOptions
{
    /// <summary>The last time to forecast. The default is the last of the data to score, or else the model's <c>until</c>.</summary>
    public double? Until { get; init; }

    /// <summary>One of the model's scenarios, in place of the one that was fitted.</summary>
    public string? Scenario { get; init; }

    /// <summary>A file with later data to score the forecast against. Rows that the fit has seen are left out.</summary>
    public string? Score { get; init; }

    /// <summary>How to read that file. The default is as the fitted one was read.</summary>
    public DataOptions? ScoreData { get; init; }

    /// <summary>How many futures are simulated. The default is 4,000.</summary>
    public int? Runs { get; init; }

    /// <summary>The default is the fit's seed, so that one fit gives one forecast.</summary>
    public long? Seed { get; init; }

    /// <summary>How many threads to use, which changes no result. The default is one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Further values for what was not estimated.</summary>
    internal IReadOnlyList<Language.Setting> Settings { get; init; } = [];
}

/// <summary>How well a forecast did on data that its fit had not seen. Immutable.</summary>
public sealed class ForecastScore
{
    internal ForecastScore(int count, double wis, double coverage50, double coverage95) =>
        (Count, Wis, Coverage50, Coverage95) = (count, wis, coverage50, coverage95);

    /// <summary>How many values were scored.</summary>
    public int Count { get; }

    /// <summary>The mean weighted interval score, in the data's own unit. Lower is better.</summary>
    public double Wis { get; }

    /// <summary>The share of the values that lay in the middle 50% interval.</summary>
    public double Coverage50 { get; }

    /// <summary>The share that lay in the 95% interval.</summary>
    public double Coverage95 { get; }
}

/// <summary>What a fitted model expects after its data. Immutable.</summary>
public sealed class Forecast
{
    internal Forecast(Fit fit, Model model, Prediction prediction, long seed, IReadOnlyList<Diagnostic> warnings) =>
        (Fit, Model, Prediction, Seed, Warnings) = (fit, model, prediction, seed, warnings);

    /// <summary>The seed that repeats it.</summary>
    public long Seed { get; }

    /// <summary>
    /// A row for each later reporting time, and for each observed series, compartment and output:
    /// <c>time[,date],variable,mean,sd,q025,q25,median,q75,q975</c>.
    /// </summary>
    public Table Table => Prediction.Table(Fit.Data.Times.Length);

    /// <summary>Its score, if there were data to score it on.</summary>
    public ForecastScore? Score { get; internal init; }

    /// <summary>The score of a forecast of no change: the last value, with the spread of a random walk of the data's own steps.</summary>
    public ForecastScore? BaselineScore { get; internal init; }

    /// <summary>What a reader should know, such as that the fit had not converged.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    internal Fit Fit { get; }

    internal Model Model { get; }

    /// <summary>For the fitted rows and then the later ones.</summary>
    internal Prediction Prediction { get; }

    /// <summary>The values that were scored, by series and then by later row.</summary>
    internal double[][]? Later { get; init; }

    /// <summary>
    /// The observed series in the forecast hubs' long format, with their 23 quantiles:
    /// <c>reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value</c>.
    /// A model with no dates has <c>reference_time</c> and <c>target_end_time</c>.
    /// </summary>
    /// <param name="location">The place's code. A series with groups has its labels there, unless this is given.</param>
    public Table Hub(string? location = null)
    {
        (int fitted, int levels, IReadOnlyList<Models.Observation> series) = (
            Fit.Data.Times.Length,
            Prediction.Levels.Length,
            Model.Checked.Observations
        );
        int ahead = Prediction.Times.Length - fitted;
        int Row(int line) => fitted + line / levels % ahead;
        Models.Stratum Cell(int line) => series[line / levels / ahead].Cell;
        TableColumn When(string name, Func<int, int> row) =>
            RunTables.TimeColumns(Model.Checked.Clock, Prediction.Times, row).Last() switch
            {
                TableColumn.DateColumn dates => TableColumn.Date($"{name}_date", line => dates[line], dates.WithTime),
                _ => TableColumn.Number($"{name}_time", line => Prediction.Times[row(line)]),
            };
        return new Table(
            series.Count * ahead * levels,
            [
                When("reference", _ => fitted - 1),
                TableColumn.Text("target", line => location is null ? Cell(line).Family : Cell(line).Name),
                TableColumn.Whole("horizon", line => Row(line) - fitted + 1),
                When("target_end", Row),
                TableColumn.Text("location", line => location ?? (Cell(line).Axes.Length > 0 ? Cell(line).Labels : "all")),
                TableColumn.Text("output_type", _ => "quantile"),
                TableColumn.Number("output_type_id", line => Prediction.Levels[line % levels]),
                TableColumn.Number("value", line => Prediction.Quantiles(Row(line), line / levels / ahead)[line % levels]),
            ]
        );
    }
}
