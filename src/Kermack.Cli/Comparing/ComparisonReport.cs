using Kermack.Analysis;
using Kermack.Cli.Text;
using Kermack.Models;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Comparing;

/// <summary>A comparison for people: the outcomes side by side, then why the engines differ.</summary>
internal sealed class ComparisonReport(Comparison comparison, List<StepError> errors)
{
    private readonly IReadOnlyList<Alternative> all = comparison.Alternatives;
    private readonly Clock clock = comparison.Alternatives[0].Result.Setup.Job.Model.Clock;

    public string Write() =>
        Prose.Paragraphs([
            Outcomes(),
            Prose.Wrap(string.Join(' ', Notes())),
            errors.Count > 0 ? Steps() : "",
            .. all.Where(each =>
                    each is { DiedEarly: not null, Result.Runs: > 1 }
                    && all.Count(other => other.Result.Setup.Model.Scenario == each.Result.Setup.Model.Scenario) > 1
                )
                .Select(Split),
        ]);

    private string Outcomes()
    {
        bool hasTotal = all.Any(each => each.Total is not null),
            hasAverted = all.Any(each => each.Averted is not null);
        var table = new TextTable();
        table.Add(
            "",
            $"Peak of {comparison.Compartment}",
            Heading.When(clock),
            clock.Start is null ? "" : "Date",
            hasTotal ? "New infections" : "",
            hasAverted ? "Averted" : ""
        );
        foreach (Alternative each in all)
        {
            Func<double, string> format = each.Result.Engine.IsStochastic ? Readable.Number : Readable.Precise;
            string Cell(Interval? of, Func<Interval, double> part) => of is null ? "" : format(part(of));
            void Row(string name, Func<Interval, double> part, string date) =>
                table.Add(name, Cell(each.Peak, part), Cell(each.PeakTime, part), date, Cell(each.Total, part), Cell(each.Averted, part));
            Row(each.Name, of => of.Value, each.PeakTime is { } time ? Readable.Date(clock, time.Value) : "");
            if (each.Result.Runs == 1)
                continue;
            Row("  95% from", of => of.Lower, "");
            Row("  to", of => of.Upper, "");
        }
        return table.ToString();
    }

    private IEnumerable<string> Notes()
    {
        bool isSampled = all.Any(each => each.Result.Runs > 1);
        if (all.Count == 1)
            yield return "There is nothing to set beside this. Name more scenarios with --scenario a,b, or engines with --engine ode,exact.";
        if (isSampled)
            yield return "With chance these are means over runs, and the intervals are of those means.";
        if (all.Any(each => each.Averted is not null))
            yield return $"Averted is how many fewer are infected than under {all[0].Result.Setup.Model.Scenario}{(isSampled ? ", in runs that are paired by their random numbers" : "")}.";
        if (all.Any(each => each.Result.Engine == Engine.Master))
            yield return "The master engine follows no paths, so it has no peak.";
        foreach (Alternative each in all.Where(each => each.Result.Until != all[0].Result.Until))
            yield return $"{each.Name} runs for {Heading.Duration(clock, each.Result.Until)}, so its figures cover another span; --until gives them all one end.";
    }

    private string Steps()
    {
        var table = new TextTable();
        table.Add("", $"Largest error in {comparison.Compartment}", errors.Exists(each => each.Ratio is not null) ? "Times smaller" : "");
        foreach (StepError each in errors)
            table.Add(each.Euler.Name, Readable.Precise(each.Error), each.Ratio is { } ratio ? Readable.Number(ratio) : "");
        return Prose.Paragraphs(
            table.ToString(),
            Prose.Wrap(
                "The error is the largest gap from the equations in any row. Euler's method holds each rate fixed for a whole step, "
                    + "so once steps are small its error is in proportion to dt: half the step, half the error."
            )
        );
    }

    private string Split(Alternative sampled)
    {
        RunResult result = sampled.Result;
        double firstCases = MinorOutbreak.FirstCases(AnalysisExtensions.AnalystOf(result.Setup.Model, 0, default)),
            died = sampled.DiedEarly!.Value,
            ever = firstCases + sampled.Total!.Value;
        var table = new TextTable();
        void Row(string name, double? share, double size, IReadOnlyList<double> path) =>
            table.Add(
                name,
                share is { } part ? Readable.Percent(part) : "",
                Readable.Number(size),
                Readable.Number(path.Max()),
                Readable.Number(result.Course!.Times[path.Index().MaxBy(row => row.Item).Index])
            );

        table.Add("", "Runs", "Ever infected", $"Highest row of mean {comparison.Compartment}", Heading.When(clock));
        foreach (
            Alternative other in all.Where(each =>
                !each.Result.Engine.IsStochastic && each.Result.Setup.Model.Scenario == result.Setup.Model.Scenario
            )
        )
            Row(other.Name, null, firstCases + other.Total!.Value, comparison.MeanOf(other.Result.Course!));
        Row(sampled.Name, 1, ever, comparison.MeanOf(result.Course!));
        if (sampled.MinorPath is { } minor)
            Row("  died out early", died, (ever - (1 - died) * (sampled.SizeIfMajor?.Value ?? 0)) / died, minor);
        if (sampled.MajorPath is { } major)
            Row("  took off", 1 - died, sampled.SizeIfMajor!.Value, major);
        return Prose.Paragraphs(table.ToString(), Prose.Wrap(Why(sampled)));
    }

    private string Why(Alternative sampled)
    {
        const string Smeared = "peak at different times, so their mean curve is flatter than a typical run.";
        string early = $"with no more than {Readable.Number(comparison.MinorThreshold!.Value)} ever infected";
        return sampled.MajorPath is null ? $"No run took off: all ended {early}."
            : sampled.MinorPath is null ? $"No run died out early, {early}. But by chance, runs {Smeared}"
            : $"The equations follow one outbreak, which luck cannot end. By chance {Readable.Percent(sampled.DiedEarly!.Value)} of runs died out early "
                + $"(95% interval {Readable.Percent(sampled.DiedEarly.Lower)} to {Readable.Percent(sampled.DiedEarly.Upper)}), {early}, and those pull the mean down. The rest {Smeared}";
    }
}
