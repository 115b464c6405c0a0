using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Inference;
using Kermack.Language;
using Kermack.Plots.Drawing;
using Kermack.Plots.Inference;

namespace Kermack.Cli.Fitting;

internal enum FitTable
{
    Estimates,
    Draws,
    Fitted,
}

/// <summary>What <c>fit</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class FitAnswer(Fit fit, Lazy<Prediction> bands, FitTable table) : IAnswer
{
    private readonly Model model = fit.Source;
    private readonly KeyValuePair<string, ParameterEstimate>[] estimates = [.. fit.Estimates];

    public Table Table =>
        table switch
        {
            FitTable.Draws => fit.Draws,
            FitTable.Fitted => bands.Value.Table(0),
            _ => new Table(
                estimates.Length,
                [
                    TableColumn.Text("parameter", i => estimates[i].Key),
                    TableColumn.Number("value", i => estimates[i].Value.Value),
                    TableColumn.Number("lower", i => estimates[i].Value.Lower),
                    TableColumn.Number("upper", i => estimates[i].Value.Upper),
                    TableColumn.Number("rhat", i => estimates[i].Value.Rhat ?? double.NaN),
                    TableColumn.Number("ess", i => estimates[i].Value.Ess ?? double.NaN),
                ]
            ),
        };

    public string Report()
    {
        var rows = new TextTable();
        bool chains = fit.Method.UsesChains;
        rows.Add("", chains ? "Mean" : "Estimate", "95% from", "to", chains ? "R-hat" : "", chains ? "Effective draws" : "");
        foreach ((string name, ParameterEstimate estimate) in estimates)
            AddRow(rows, name, estimate);
        if (fit.R0 is { } r0 && r0.Lower < r0.Upper && !fit.Estimates.ContainsKey("R0"))
            AddRow(rows, "R0, derived", r0);
        string error = fit.Found.Error is { } se ? $" (standard error {Readable.Number(se)})" : "",
            intervals = fit.Method.Implementation.DescribeIntervals(fit.Found);
        return Prose.Paragraphs(
            FitWords.Alarm(fit) ?? "",
            Heading.Of(model, $"fitted to {FitWords.NameOf(fit.Data)}", FitWords.Method(fit)),
            rows.ToString(),
            Prose.Wrap(
                $"Log-likelihood {Readable.Precise(fit.LogLikelihood)}{error}, AIC {Readable.Precise(fit.Aic)}. {intervals} They assume that the model is right."
            ),
            FitWords.ReadAs(fit.Data)
        );
    }

    public Json Json() =>
        new Json { ["converged"] = fit.Converged }
            .Then(Heading.Json(model))
            .Then(FitWords.Json(fit.Data))
            .Then(
                new Json
                {
                    ["method"] = fit.Method.Name,
                    ["engine"] = fit.Engine.Name,
                    ["dt"] = fit.Options.Run.Dt,
                    ["particles"] = fit.Found.Particles,
                    ["chains"] = fit.Method.UsesChains ? fit.Found.Traces.Length : null,
                    ["seed"] = fit.Method.IsStochastic ? fit.Seed : null,
                    ["loglik"] = fit.LogLikelihood,
                    ["se"] = fit.Found.Error,
                    ["aic"] = fit.Aic,
                    ["estimates"] = Text.Json.Keyed(estimates.Select(each => (each.Key, (object?)Of(each.Value)))),
                    ["derived"] = new Json { ["r0"] = fit.R0 is null ? null : Of(fit.R0) },
                }
            );

    public Figure Figure() => Heading.Titled(FitFigure.Of(fit, bands.Value), model, $"{FitWords.Alarm(fit)} {FitWords.Method(fit)}");

    private static Json Of(ParameterEstimate estimate) =>
        new()
        {
            ["value"] = estimate.Value,
            ["lower"] = estimate.Lower,
            ["upper"] = estimate.Upper,
            ["rhat"] = estimate.Rhat,
            ["ess"] = estimate.Ess,
        };

    private void AddRow(TextTable rows, string name, ParameterEstimate estimate)
    {
        string? unit = model.Parameters.FirstOrDefault(parameter => parameter.Name == name)?.Unit;
        double[] values = [estimate.Value, estimate.Lower, estimate.Upper];
        rows.Add([
            unit is null ? name : $"{name} ({unit})",
            .. values.Select(value => double.IsInfinity(value) ? "no limit" : Readable.Estimate(value)),
            estimate.Rhat is { } rhat ? FormattableString.Invariant($"{rhat:0.000}") : "",
            estimate.Ess is { } ess ? Readable.Number(Math.Round(ess)) : "",
        ]);
        if (IsMoment(name))
            rows.Add(["  as a date", .. values.Select(value => Readable.Date(model.Checked.Clock, value))]);
    }

    private bool IsMoment(string name) =>
        model.Start is not null
        && model
            .Variant.Statements.OfType<TimelineStatement>()
            .Any(line =>
                line.Timing.Keyword != "when"
                && new[] { line.Timing.First, line.Timing.Last }.Any(time => time is NameSyntax own && own.Name == name)
            );
}
