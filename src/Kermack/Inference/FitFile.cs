using System.Text.Json;
using System.Text.Json.Serialization;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Inference;

/// <summary>A fit as JSON. These records are the format: a released one may gain optional members, and must otherwise stay as it is.</summary>
internal static partial class FitFile
{
    private const string Format = "kermack-fit",
        Redo = "Write one with: kermack fit MODEL DATA --estimate a,b --save fit.json";
    private const int Version = 1;

    public static void Write(Fit fit, Stream stream)
    {
        (Model model, CaseData data, RunOptions run, DataOptions reading) = (fit.Source, fit.Data, fit.Options.Run, fit.Options.Data);
        static SavedEstimate Saved(ParameterEstimate each) => new(each.Value, each.Lower, each.Upper, each.Rhat, each.Ess);
        var saved = new SavedFit(
            Format,
            Version,
            fit.Method,
            fit.Seed,
            fit.Converged,
            fit.LogLikelihood,
            fit.Found.Error,
            fit.Found.Particles,
            new(fit.Estimates.Select(each => KeyValuePair.Create(each.Key, Saved(each.Value)))),
            fit.R0 is null ? null : Saved(fit.R0),
            [.. fit.Warnings.Select(warning => new SavedWarning((int)warning.Kind, warning.Message, warning.Suggestion))],
            new(run.Engine, run.Dt, run.Rtol, run.Atol),
            new(
                model.Name,
                model.Text,
                model.Scenario,
                [
                    .. model.Variant.Settings.Select(each =>
                        each.Value is NumberSyntax number
                            ? new SavedSetting(each.Name, number.Value, null)
                            : new(each.Name, null, each.Place.LineText)
                    ),
                ],
                new(
                    model.Source.Files.Contents.Select(each =>
                        KeyValuePair.Create(
                            each.Key,
                            new SavedContent(each.Value.Labels, each.Value.Keys, each.Value.Values, each.Value.Totals)
                        )
                    )
                )
            ),
            new(Path.GetFileName(data.Path), data.Description, data.Origin, data.Times, data.IntervalStarts, data.Values, data.Lines),
            new(
                reading.Time,
                new(reading.Columns),
                new(reading.Where),
                reading.Sheet,
                reading.Cumulative,
                reading.DateOrder,
                reading.DecimalMark,
                reading.Encoding,
                reading.Repeated,
                reading.Negative,
                reading.Weeks ?? data.Weeks,
                reading.Absent,
                reading.Year,
                reading.DateOrigin,
                reading.Dated,
                InfersGapsAndWeeks: true
            ),
            fit.Estimates.Keys.Index().ToDictionary(each => each.Item, each => fit.DrawnValues.Select(draw => draw[each.Index]).ToArray())
        );
        JsonSerializer.Serialize(stream, saved, Json.SavedFit);
    }

    public static Fit Read(string path)
    {
        string text = TextFile.Read(path);
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement root = document.RootElement;
            if (
                root.ValueKind != JsonValueKind.Object
                || !root.TryGetProperty("format", out JsonElement format)
                || format.ToString() != Format
            )
                throw new InputException(ErrorCode.BadFit, new SourceSpan(path), "This is JSON, but not a saved fit.", Redo);
            if (root.TryGetProperty("version", out JsonElement version) && version.ToString().Split('.')[0] != $"{Version}")
                throw new InputException(
                    ErrorCode.BadFit,
                    new SourceSpan(path),
                    $"This fit has format version {version}, and this Kermack reads version {Version}.",
                    "Update Kermack."
                );
            return Restored(root.Deserialize(Json.SavedFit)!, path);
        }
        catch (JsonException mistake)
        {
            throw new InputException(
                ErrorCode.BadFit,
                new SourceSpan(path),
                text.TrimStart().StartsWith('{')
                    ? $"This fit is damaged or cut short{(mistake.Path is null or "$" ? "" : $", at {mistake.Path.TrimStart('$', '.')}")}."
                    : "This is not a saved fit.",
                Redo
            );
        }
    }

    private static Serializer Json =>
        new(
            new JsonSerializerOptions
            {
                PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
                NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
                RespectNullableAnnotations = true,
                RespectRequiredConstructorParameters = true,
                WriteIndented = true,
                NewLine = "\n",
                Converters =
                {
                    Words<FitMethod>(),
                    Words<Engine>(),
                    Words<DateOrder>(),
                    Words<DecimalMark>(),
                    Words<RepeatedRows>(),
                    Words<NegativeCounts>(),
                    Words<WeekNumbering>(),
                    Words<AbsentRows>(),
                },
            }
        );

    private static JsonStringEnumConverter<T> Words<T>()
        where T : struct, Enum => new(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false);

    private static Fit Restored(SavedFit saved, string path)
    {
        (SavedData rows, SavedReading reading) = (saved.Data, saved.Reading);
        int count = rows.Times.Length;

        // By name, since tools that rewrite JSON may sort its keys.
        double[][] draws = [.. saved.Estimates.Keys.Select(name => saved.Draws.GetValueOrDefault(name) ?? [])];
        bool isWhole =
            count > 0
            && rows.Times.Zip(rows.Times.Prepend(-1e-300)).All(pair => pair.First > pair.Second && double.IsFinite(pair.First))
            && rows.IntervalStarts.Length == count
            && rows.IntervalStarts.Zip(rows.Times).All(pair => pair.First <= pair.Second && double.IsFinite(pair.First))
            && rows.Lines.Length == count
            && rows.Values.All(values => values?.Length == count)
            && draws is [{ Length: > 0 } first, ..]
            && draws.All(values => values.Length == first.Length && values.All(double.IsFinite))
            && saved.Particles is null or > 0
            && !(
                (IEnumerable<object?>)[.. saved.Estimates.Values, .. saved.Warnings, .. saved.Model.Settings, .. saved.Model.Files.Values]
            ).Contains(null)
            && saved.Model.Files.Values.All(file =>
                file.Keys.Length == file.Values.Length
                && file.Labels.Distinct().Count(label => label is { Length: > 0 }) == file.Labels.Length
            );
        if (!isWhole)
            throw new JsonException();

        var files = new ModelFiles(
            name => throw new InputException(ErrorCode.BadFit, null, $"The fit does not hold the contents of '{name}'.", Redo),
            saved.Model.Files.ToDictionary(
                each => each.Key,
                each => new FileContent(each.Value.Labels, each.Value.Keys, each.Value.Values, each.Value.Totals)
            )
        );
        Model model = Model
            .Read(saved.Model.Name, saved.Model.Text, $"the model in {path}", files)
            .WithScenario(saved.Model.Scenario)
            .With(
                saved.Model.Settings.Select(each =>
                    each.Value is { } value ? Setting.Of(each.Name, value) : Setting.Parse(each.Text ?? "", "--set")
                )
            );
        if (model.Checked.Observations.Count != rows.Values.Length)
            throw new JsonException();
        static ParameterEstimate Estimate(SavedEstimate each) => new(each.Value, each.Lower, each.Upper, each.Rhat, each.Ess);
        var options = new FitOptions
        {
            Method = saved.Method,
            Run = new()
            {
                Engine = saved.Engine.Name,
                Dt = saved.Engine.Dt,
                Rtol = saved.Engine.Rtol,
                Atol = saved.Engine.Atol,
                Seed = saved.Seed,
            },
            Data = new()
            {
                Time = reading.Time,
                Columns = reading.Columns,
                Where = reading.Where,
                Sheet = reading.Sheet,
                Cumulative = reading.Cumulative,
                DateOrder = reading.DateOrder,
                DecimalMark = reading.DecimalMark,
                Encoding = reading.Encoding,
                Repeated = reading.Repeated,
                Negative = reading.Negative,
                Weeks = reading.Weeks ?? (reading.InfersGapsAndWeeks ? null : WeekNumbering.Iso),
                Absent = reading.Absent ?? (reading.InfersGapsAndWeeks || !reading.Cumulative ? null : AbsentRows.Missing),
                Year = reading.Year,
                DateOrigin = reading.DateOrigin,
                Dated = reading.Dated,
            },
        };
        return new Fit(
            model,
            new CaseData(rows.Times, rows.IntervalStarts, rows.Values, rows.Lines, rows.File, rows.Description, rows.Origin),
            options,
            [.. saved.Estimates.Keys],
            new Estimation(
                [.. saved.Estimates.Values.Select(Estimate)],
                saved.R0 is null ? null : Estimate(saved.R0),
                saved.Loglik,
                saved.Converged,
                () => [.. draws[0].Select((_, draw) => draws.Select(values => values[draw]).ToArray())]
            )
            {
                Error = saved.Se,
                Particles = saved.Particles,
            },
            [.. saved.Warnings.Select(each => new Diagnostic((ErrorCode)each.Code, null, each.Message, each.Suggestion))]
        );
    }

    private sealed record SavedFit(
        string Format,
        int Version,
        FitMethod Method,
        long Seed,
        bool Converged,
        double Loglik,
        double? Se,
        int? Particles,
        OrderedDictionary<string, SavedEstimate> Estimates,
        SavedEstimate? R0,
        SavedWarning[] Warnings,
        SavedEngine Engine,
        SavedModel Model,
        SavedData Data,
        SavedReading Reading,
        Dictionary<string, double[]> Draws
    );

    private sealed record SavedEstimate(double Value, double Lower, double Upper, double? Rhat, double? Ess);

    private sealed record SavedWarning(int Code, string Message, string Suggestion);

    private sealed record SavedEngine(Engine Name, double? Dt, double? Rtol, double? Atol);

    private sealed record SavedModel(
        string Name,
        string Text,
        string Scenario,
        SavedSetting[] Settings,
        Dictionary<string, SavedContent> Files
    );

    private sealed record SavedSetting(string Name, double? Value, string? Text);

    private sealed record SavedContent(string[] Labels, double[] Keys, double[] Values, string[]? Totals = null);

    private sealed record SavedData(
        string File,
        string Description,
        DateOnly? Origin,
        double[] Times,
        double[] IntervalStarts,
        double[][] Values,
        int[] Lines
    );

    // A fit that lacks the last member was made when all weeks were ISO weeks and every absent row was missing.
    private sealed record SavedReading(
        string? Time,
        Dictionary<string, string> Columns,
        Dictionary<string, string> Where,
        string? Sheet,
        bool Cumulative,
        DateOrder? DateOrder,
        DecimalMark? DecimalMark,
        string? Encoding,
        RepeatedRows Repeated,
        NegativeCounts Negative,
        WeekNumbering? Weeks = null,
        AbsentRows? Absent = null,
        int? Year = null,
        DateOnly? DateOrigin = null,
        PeriodDate? Dated = null,
        bool InfersGapsAndWeeks = false
    );

    [JsonSerializable(typeof(SavedFit))]
    private sealed partial class Serializer : JsonSerializerContext;
}
