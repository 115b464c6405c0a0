using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Fitting;

/// <summary>The words that the commands about data share.</summary>
internal static class FitWords
{
    public const string EngineHelp = "ode (the default), euler or master, or for a particle filter exact, binomial or bernoulli.";

    public static string NameOf(CaseData data) =>
        data.Path.StartsWith(ExampleData.PathOf(""), StringComparison.Ordinal) ? "its built-in figures" : Path.GetFileName(data.Path);

    public static string ReadAs(CaseData data) => Prose.Wrap($"Read as: {data.Description}.");

    public static Json Json(CaseData data) =>
        new()
        {
            ["data"] = data.Path,
            ["read_as"] = data.Description,
            ["observations"] = data.Values.Sum(values => values.Count(value => !double.IsNaN(value))),
        };

    /// <summary>How a fit was made, fully enough to make it again.</summary>
    public static string Method(Fit fit)
    {
        string engine = Heading.Engine(fit.Engine, fit.Options.Run.Dt, fit.Source.Checked.Clock),
            particles = fit.Found.Particles is { } count ? $", {Readable.Number(count)} particles" : "";
        return FormattableString.Invariant(
            $"{fit.Method.Implementation.Description}, with {engine}{particles}{(fit.Method.IsStochastic ? $", and seed {fit.Seed}" : "")}."
        );
    }

    public static Figure Titled(Figure figure, Fit fit) => Heading.Titled(figure, fit.Source, $"{Alarm(fit)} {Method(fit)}");

    public static string? Alarm(Fit fit) => fit.Converged ? null : "THE FIT HAS NOT CONVERGED. Do not rely on these numbers.";
}
