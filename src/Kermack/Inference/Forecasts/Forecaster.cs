using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>Decides a forecast's model and rows, and has them simulated and scored.</summary>
internal sealed class Forecaster(Fit fit, ForecastOptions options, IProgress<double>? progress, CancellationToken cancellation)
{
    private const int MostRows = 100_000;
    private readonly CaseData data = fit.Data;
    private readonly ReportingInterval cadence = new(fit.Data, fit.Source.Checked.Clock);
    private readonly List<Diagnostic> warnings =
    [
        .. fit.Warnings.Where(warning => warning.Kind is ErrorCode.NotConverged or ErrorCode.Unidentified or ErrorCode.PoorFit),
    ];

    private int Runs =>
        options.Runs is not < 1
            ? options.Runs ?? 4000
            : throw new InputException(ErrorCode.BadOption, null, $"--runs is {options.Runs}.", "It must be more than zero.");

    /// <summary>What the fitted model would show at the data's own rows.</summary>
    public Prediction Fitted() =>
        new PosteriorPredictive(ProblemOf(fit.Source, data.Times[^1]), fit.DrawnValues, data.Times, data.IntervalStarts, Runs).FromStart(
            progress
        );

    public Forecast Forecast()
    {
        Model model = Varied();
        CaseData? later = options.Score is { } path ? Later(path) : null;
        double until = End(model, later);
        (List<double> times, List<double> starts) = ([.. data.Times], [.. data.IntervalStarts]);
        int[] scored = later is null
            ? []
            :
            [
                .. Enumerable
                    .Range(0, later.Times.Length)
                    .Where(row => IsAhead(later.Times[row]) && later.Times[row] <= until + 1e-9 * until),
            ];
        if (later is not null)
            RequireLikeIntervals(later, scored);
        foreach (int row in scored)
        {
            Extend(times, starts, later!.IntervalStarts[row]);
            times.Add(later.Times[row]);
            starts.Add(later.IntervalStarts[row] >= times[^2] - 1e-9 * until ? later.IntervalStarts[row] : throw Overlap(later, row));
        }
        Extend(times, starts, until);
        if (times.Count == data.Times.Length)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"The forecast ends at {model.Checked.Clock.Describe(until)}, before the first reporting time after the data, which end at {model.Checked.Clock.Describe(data.Times[^1])}.",
                "Give a later --until. It counts from the model's start, not from the end of the data."
            );

        FittingProblem problem = ProblemOf(model, times[^1]);
        warnings.AddRange(problem.Warnings);
        var futures = new PosteriorPredictive(problem, fit.DrawnValues, [.. times], [.. starts], Runs);
        bool knowsThePresent = !ChangesThePast(model) && problem.Job.Engine.IsStochastic;
        Prediction prediction = knowsThePresent ? futures.FromData(fit.Found.Particles ?? 2000, progress) : futures.FromStart(progress);
        if (futures.Lost > 0)
            warnings.Add(
                new(
                    ErrorCode.NoisyFilter,
                    null,
                    $"{futures.Lost} of the fit's draws were left out, since no particle could follow the data.",
                    "Fit again with more --particles."
                )
            );
        if (later is null)
            return new Forecast(fit, model, prediction, problem.Seed, warnings);

        double[] ahead = [.. times.Skip(data.Times.Length)];
        double[][] values =
        [
            .. later.Values.Select(each =>
                ahead.Select(time => Array.BinarySearch(later.Times, time) is >= 0 and int row ? each[row] : double.NaN).ToArray()
            ),
        ];
        if (!values.Any(each => each.Any(double.IsFinite)))
            throw NothingToScore(later);
        double[][][] noChange =
        [
            .. model.Checked.Observations.Select(
                (each, series) =>
                    Scoring.NoChange(
                        data,
                        cadence.Length,
                        series,
                        !each.Distribution.CanBeNegative,
                        ahead,
                        problem.Stream(StreamKind.Draws, series)
                    )
            ),
        ];
        return new Forecast(fit, model, prediction, problem.Seed, warnings)
        {
            Later = values,
            Score = Scoring.Of(values, (series, row) => prediction.Quantiles(data.Times.Length + row, series)),
            BaselineScore = Scoring.Of(values, (series, row) => noChange[series][row]),
        };
    }

    private bool IsAhead(double time) => time > data.Times[^1] * (1 + 1e-9);

    // The master equation has no runs, but the exact engine samples the same model.
    private FittingProblem ProblemOf(Model model, double until) =>
        new(
            model,
            data,
            EstimatedParameter.Fitted(fit),
            fit.Options.Run with
            {
                Engine = fit.Engine == Engine.Master ? Engine.Exact : fit.Engine,
                Seed = options.Seed ?? fit.Seed,
                Threads = options.Threads ?? fit.Options.Run.Threads,
                Until = until,
            },
            cancellation
        );

    private Model Varied()
    {
        Model model = options.Scenario is { } scenario ? fit.Source.WithScenario(scenario) : fit.Source;
        bool IsEstimated(Setting setting) =>
            fit.Estimates.Keys.Any(name => name == setting.Name || name.StartsWith($"{setting.Name}[", StringComparison.Ordinal));
        if (options.Settings.FirstOrDefault(IsEstimated) is { } refused)
            throw new InputException(
                ErrorCode.BadOption,
                refused.Place,
                $"'{refused.Name}' was estimated, so its values come from the fit.",
                $"To change it from some day on, write a scenario such as: from {Wording.Number(data.Times[^1])}: {refused.Name} *= 0.5"
            );
        foreach (
            Setting setting in model.Scenario == fit.Source.Scenario
                ? []
                : model.Variant.Scenario?.Lines.OfType<Setting>().Where(IsEstimated) ?? []
        )
            warnings.Add(
                new(
                    ErrorCode.IgnoredOption,
                    setting.Place,
                    $"'{setting.Name}' was estimated, so the fit's values take the place of the scenario's.",
                    $"To change it from some day on, write: from {Wording.Number(data.Times[^1])}: {setting.Name} = ..."
                )
            );
        model = options.Settings.Count > 0 ? model.With(options.Settings) : model;
        return model.Checked.Observations.Count == data.Values.Length
            ? model
            : throw new InputException(
                ErrorCode.BadOption,
                null,
                "The scenario observes other series than the fit did.",
                "Fit the model under that scenario."
            );
    }

    private double End(Model model, CaseData? later) =>
        (
            options.Until
            ?? later?.Times[^1]
            ?? (model.Checked.Until is { } end ? ReferenceEvaluator.WithParameters(model.Checked.Values)[end] : null)
        )
            is { } until
        && double.IsFinite(until)
            ? until
            : throw new InputException(
                ErrorCode.NoEnd,
                null,
                "Nothing says how far to forecast.",
                $"Give --until, such as --until {Wording.Number(Math.Ceiling(1.5 * data.Times[^1]))}."
            );

    private CaseData Later(string path)
    {
        // The fit may have left out early rows that the model could not take, so those are not read now either.
        DataOptions reading = options.ScoreData ?? fit.Options.Data with { From = null, To = null };
        string last = data.Times[^1].ToString("R", System.Globalization.CultureInfo.InvariantCulture);
        CaseData later = ObservedData.Read(
            fit.Source,
            path,
            reading with
            {
                From = reading.From ?? last,
                Weeks = reading.Weeks ?? data.Weeks,
            },
            warnings,
            cadence
        );
        return later.Origin != fit.Source.Start && later.Origin is not null
                ? throw new InputException(
                    ErrorCode.BadData,
                    new SourceSpan(path),
                    "These data have dates, but the fit's had none.",
                    "Number their times as the fitted ones are."
                )
            : IsAhead(later.Times[^1]) ? later
            : throw NothingToScore(later);
    }

    private InputException NothingToScore(CaseData later) =>
        new(
            ErrorCode.BadData,
            new SourceSpan(later.Path),
            $"There is nothing to score: the forecast covers no value here after {fit.Source.Checked.Clock.Describe(data.Times[^1])}, where the fitted data end.",
            "Fit the early rows alone, with --to, and score the whole file."
        );

    private static InputException Overlap(CaseData later, int row) =>
        new(
            ErrorCode.BadData,
            new SourceSpan(later.Path, later.Lines[row]),
            "This row's reporting interval overlaps the one before.",
            "Score data that are reported as the fitted ones are."
        );

    // Three values a week apart might be weekly totals, or single days.
    private void RequireLikeIntervals(CaseData later, int[] scored)
    {
        double Length(int row) => later.Times[row] - later.IntervalStarts[row];
        if (!cadence.IsRegular || scored.Length == 0 || scored.Any(row => cadence.Matches(Length(row))))
            return;
        Clock clock = fit.Source.Checked.Clock;
        if (fit.Source.Checked.Observations.Any(each => each.CountsMoves))
            throw new InputException(
                ErrorCode.BadData,
                new SourceSpan(later.Path, later.Lines[scored[0]]),
                $"In {clock.Unit.Plural}, these rows cover {Wording.Number(Length(scored[0]))} each, but the fitted ones cover {Wording.Number(cadence.Length)}.",
                "Score data that are reported as the fitted ones are. If some rows are missing, add them with blank values."
            );
    }

    private void Extend(List<double> times, List<double> starts, double until)
    {
        double first = times[^1];
        if ((until - first) / cadence.Length > MostRows)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"The forecast would have over {MostRows} rows.",
                "Give an earlier --until."
            );
        for (int step = 1; ; step++)
        {
            double time = cadence.From(first, step);
            if (time > until + 1e-9 * until)
                return;
            starts.Add(times[^1]);
            times.Add(time);
        }
    }

    // A scenario that acts before the data end describes another past, which the data cannot be used to follow.
    private bool ChangesThePast(Model model)
    {
        double[]? Expected(Model each)
        {
            var problem = new FittingProblem(
                fit.WithEstimates(each),
                data,
                source => (source, []),
                new RunOptions { Threads = 1 },
                cancellation
            );
            Engines.Job job = problem.Job with
            {
                RowTimes = problem.Intervals.Ends,
                Columns = ObservationIntervals.Arguments(problem.Model.Checked),
            };
            return new BatchSolver(problem, Engines.Plan.For(job))
                .At([
                    [],
                ])[0]
                .Cells;
        }
        if (ReferenceEquals(model, fit.Source) || (Expected(model), Expected(fit.Source)) is not ({ } changed, { } fitted))
            return false;
        if (changed.Zip(fitted).All(pair => !(Math.Abs(pair.First - pair.Second) > 1e-5 * (Math.Abs(pair.Second) + 1))))
            return false;
        warnings.Add(
            new(
                ErrorCode.OtherPast,
                null,
                $"The scenario or the settings change what happened before the data end at {model.Checked.Clock.Describe(data.Times[^1])}, so this is what would have followed another past.",
                "For a forecast, start the changes after the data."
            )
        );
        return true;
    }
}
