using System.Globalization;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Inference.Rt;
using Kermack.Plots.Drawing;
using Kermack.Plots.Inference;

namespace Kermack.Cli.Rt;

/// <summary>What <c>rt</c> delivers. The columns and keys are a contract with scripts.</summary>
internal sealed class RtAnswer(CountData counts, RtEstimate estimate) : IAnswer
{
    private const int ShownWindows = 8;

    private static readonly (string Name, Func<RtWindow, double> Value)[] Statistics =
    [
        ("mean", window => window.Mean),
        ("sd", window => window.Sd),
        ("q025", window => window.Lower),
        ("median", window => window.Median),
        ("q975", window => window.Upper),
    ];

    private readonly Incidence incidence = estimate.Incidence;
    private readonly IReadOnlyList<RtWindow> windows = estimate.Windows;

    public Table Table =>
        new(
            windows.Count,
            [
                TableColumn.Whole("t_start", row => windows[row].Start),
                TableColumn.Whole("t_end", row => windows[row].End),
                .. Statistics.Select(each => TableColumn.Number(each.Name, row => each.Value(windows[row]))),
                .. incidence.Origin is null
                    ? []
                    : new[] { Dates("date_start", window => window.Start), Dates("date_end", window => window.End) },
            ]
        );

    private RtWindow Latest => windows[^1];

    private string Subject => $"Rt from '{counts.Column}'";

    private string Method =>
        $"By the method of Cori and colleagues, in windows of {Latest.End - Latest.Start + 1} "
        + $"{(Latest.End == Latest.Start ? "day" : "days")}. "
        + $"The serial interval has a mean of {Readable.Number(Math.Round(estimate.Serial.Mean, 2))} days, and the prior a mean of "
        + $"{Readable.Precise(estimate.Prior.Mean)} and an sd of {Readable.Precise(estimate.Prior.Sd)}."
        + (
            incidence.LongestPeriod == 1
                ? ""
                : $" Each count is a total of up to {incidence.LongestPeriod} days that end at its row, "
                    + "spread over them as Nash and colleagues do."
        );

    public string Report()
    {
        var table = new TextTable();
        table.Add("Window to", "Cases", "Rt", "95% interval", "");
        foreach (RtWindow window in Shown())
        {
            table.Add(
                incidence.Spell(window.End),
                Readable.Number(window.Cases),
                window.Belief is null ? "-" : Rounded(window, window.Mean),
                window.Belief is null ? "-" : $"{Rounded(window, window.Lower)} to {Rounded(window, window.Upper)}",
                window.Footing == Footing.Sound ? "" : Name(window.Footing).Replace('_', ' ')
            );
        }
        return Prose.Paragraphs(
            Prose.Wrap($"{Path.GetFileName(counts.Data.Path)}: {Subject}") + "\n" + Prose.Wrap(Method),
            Prose.Wrap(Verdict()),
            table.ToString(),
            Prose.Wrap(
                "Late reports lower the last estimates, and a change in testing moves them. "
                    + "The intervals allow for chance in the counts alone."
                    + (
                        incidence.LongestPeriod > Math.Max(1, 2 * estimate.Serial.Mean)
                            ? " With totals that span over two serial intervals, they are a little too narrow."
                            : ""
                    )
            ),
            Prose.Wrap($"Read as: {counts.Data.Description}.")
        );
    }

    public Json Json() =>
        new()
        {
            ["data"] = counts.Data.Path,
            ["column"] = counts.Column,
            ["read_as"] = counts.Data.Description,
            ["period"] = incidence.LongestPeriod,
            ["window"] = Latest.End - Latest.Start + 1,
            ["si_mean"] = estimate.Serial.Mean,
            ["si_sd"] = estimate.Serial.Sd,
            ["prior_mean"] = estimate.Prior.Mean,
            ["prior_sd"] = estimate.Prior.Sd,
            ["growing"] = Latest.IsGrowing,
            ["latest"] = JsonOf(Latest),
            ["windows"] = windows.Select(JsonOf),
        };

    public Figure Figure()
    {
        Figure figure = RtFigure.Of(estimate);
        return figure with
        {
            Title = Path.GetFileName(counts.Data.Path),
            Subtitle = Subject,
            Caption = $"{Method} {figure.Caption}".Trim(),
        };
    }

    // Two decimals, or three where two would hide the interval.
    private static string Rounded(RtWindow window, double value) =>
        value.ToString(window.Sd < 0.005 ? "0.000" : "0.00", CultureInfo.InvariantCulture);

    private static string Name(Footing footing) =>
        footing switch
        {
            Footing.Sound => "sound",
            Footing.FewCases => "few_cases",
            Footing.TooEarly => "too_early",
            Footing.NoSource => "no_source",
            _ => "missing_data",
        };

    // The last windows that do not overlap, oldest first.
    private List<RtWindow> Shown()
    {
        List<RtWindow> shown = [Latest];
        for (int i = windows.Count - 2; i >= 0 && shown.Count < ShownWindows; i--)
            if (windows[i].End < shown[0].Start)
                shown.Insert(0, windows[i]);
        return shown;
    }

    private string Verdict()
    {
        string when = $"the window to {incidence.Spell(Latest.End)}";
        if (Latest.Belief is not { } belief)
            return Latest is { Footing: Footing.NoSource, Cases: 0 }
                ? $"Is it growing now? No: there were no cases in {when}, or shortly before it."
                : $"Is it growing now? The data cannot say: {when} has no estimate.";
        string answer = (Latest.IsGrowing, Latest.Footing) switch
        {
            (true, _) => "Yes.",
            (false, _) => "No, it is shrinking.",
            (_, Footing.FewCases) => "There are too few cases to say.",
            (_, Footing.TooEarly) => "The series is too short to say.",
            _ => "It is not clear.",
        };
        double percent = Math.Round(100 * belief.ChanceAbove(1));
        string chance = percent switch
        {
            < 1 => "under 1%",
            > 99 => "over 99%",
            _ => Readable.Number(percent) + "%",
        };
        return $"Is it growing now? {answer} In {when}, Rt is {Rounded(Latest, Latest.Mean)} (95% interval "
            + $"{Rounded(Latest, Latest.Lower)} to {Rounded(Latest, Latest.Upper)})"
            + (Latest.Footing == Footing.Sound ? $", and the chance that it is above 1 is {chance}." : ".");
    }

    private TableColumn Dates(string name, Func<RtWindow, long> day) =>
        TableColumn.Date(name, row => incidence.DateOf(day(windows[row]))!.Value.ToDateTime(TimeOnly.MinValue), withTime: false);

    private Json JsonOf(RtWindow window) =>
        Text.Json.Keyed([
            ("t_start", window.Start),
            ("t_end", window.End),
            .. Statistics.Select(each => (each.Name, (object?)each.Value(window))),
            ("date_start", incidence.Origin is null ? null : incidence.Spell(window.Start)),
            ("date_end", incidence.Origin is null ? null : incidence.Spell(window.End)),
            ("cases", window.Cases),
            ("chance_above_1", window.Belief?.ChanceAbove(1)),
            ("status", Name(window.Footing)),
        ]);
}
