using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>Reads the data that a model observes, and refuses what its observations could never give.</summary>
internal static class ObservedData
{
    public static CaseData Read(
        Model model,
        string path,
        DataOptions options,
        List<Diagnostic> warnings,
        ReportingInterval? expected = null
    )
    {
        CheckedModel flat = model.Checked;
        if (flat.Observations.Count == 0)
            throw new InputException(
                ErrorCode.BadData,
                new SourceSpan(model.Source.File),
                "The model has no 'observe' line, so nothing says how the data arise from it.",
                $"Add one that is named like the column of data, as in: observe cases ~ poisson({(Infection.Of(flat).FlowNames is [var flow, ..] ? $"new({flow})" : flat.Reported.First().Name)})"
            );
        SeriesRequest[] series =
        [
            .. flat.Observations.Select(each => new SeriesRequest(each.Cell.Family, [.. each.Cell.Axes.Zip(each.Cell.Positions)])
            {
                IsCount = each.IsCount,
                IsIncidence = each.CountsMoves,
            }),
        ];
        var axis = new TimeAxis(flat.Clock.Start, flat.Clock.Unit.Days)
        {
            IntervalStart = expected is null ? null : end => expected.From(end, -1),
        };
        CaseData data = CaseReader.Read(path, series, options, axis, warnings);
        if (data.Times[0] < 0)
            throw new InputException(
                ErrorCode.BadData,
                new SourceSpan(data.Path, data.Lines[0]),
                $"The data begin at {flat.Clock.Describe(data.Times[0])}, before the model does.",
                "Start the model earlier, or leave out the early rows with --from."
            );
        for (int i = 0; i < series.Length; i++)
            for (int row = 0; row < data.Times.Length; row++)
                Check(flat, flat.Observations[i], data, data.Values[i][row], row);
        WarnOfEarlyInterval(flat, data, warnings);
        WarnOfRegularGaps(flat, data, warnings);

        // Dates that are filled in ahead of their values are not yet data.
        int rows = 1 + data.Values.Max(values => Array.FindLastIndex(values, value => !double.IsNaN(value)));
        return rows > 0
            ? data with
            {
                Times = data.Times[..rows],
                IntervalStarts = data.IntervalStarts[..rows],
                Values = [.. data.Values.Select(values => values[..rows])],
                Lines = data.Lines[..rows],
            }
            : throw new InputException(
                ErrorCode.BadData,
                new SourceSpan(data.Path),
                "Every observed value is missing.",
                "Check --column, --where, --from and --to."
            );
    }

    /// <summary>"in_bed = 26 on day 3 (1978-01-24)".</summary>
    public static string Describe(CheckedModel model, CaseData data, int series, int row) =>
        $"{model.Observations[series].Name} = {Wording.Number(data.Values[series][row])} at {model.Clock.Describe(data.Times[row])}";

    private static void WarnOfEarlyInterval(CheckedModel model, CaseData data, List<Diagnostic> warnings)
    {
        (double start, double end) = (data.IntervalStarts[0], data.Times[0]);

        // Intervals between rounded times may overshoot a little, and a count of 0 at the start is what the model gives.
        bool IsCompared(int series) =>
            model.Observations[series].CountsMoves && data.Values[series][0] is not double.NaN and var value && (value != 0 || end > 0);
        if (start < -0.02 * (end - start) && Enumerable.Range(0, data.Values.Length).Any(IsCompared))
            warnings.Add(
                new(
                    ErrorCode.HowFileWasRead,
                    new SourceSpan(data.Path, data.Lines[0]),
                    $"This row's interval begins at {model.Clock.Describe(start)}, before the model's start, "
                        + "so its count is compared with only the part that the model covers.",
                    "Start the model earlier, or leave the row out with --from."
                )
            );
    }

    private static void WarnOfRegularGaps(CheckedModel model, CaseData data, List<Diagnostic> warnings)
    {
        foreach (
            (Observation observation, double[] values) in model.Observations.Zip(data.Values).DistinctBy(each => each.First.Cell.Family)
        )
        {
            if (values.Length < 3 || (!double.IsNaN(values[0]) && !double.IsNaN(values[1])))
                continue;
            int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => !double.IsNaN(values[row]))];
            if (rows.Length > 2 && rows.Zip(rows.Skip(1)).All(pair => pair.Second > pair.First + 1) && observation.CountsMoves)
                warnings.Add(
                    new(
                        ErrorCode.HowFileWasRead,
                        new SourceSpan(data.Path, data.Lines[rows[1]]),
                        $"'{observation.Name}' never has values in two rows running, and each is taken to cover only its own row's interval.",
                        "If each is a total since the one before, such as a week's, add up the other series in the same way and keep only those rows."
                    )
                );
        }
    }

    private static void Check(CheckedModel model, Observation observation, CaseData data, double value, int row)
    {
        if (!double.IsNaN(value) && observation.Distribution.DataFault(value) is var (problem, fix))
            throw new InputException(
                ErrorCode.BadData,
                new SourceSpan(data.Path, data.Lines[row]),
                $"'{observation.Name}' is {Wording.Number(value)} at {model.Clock.Describe(data.Times[row])}, but {problem}.",
                fix
            );
    }
}
