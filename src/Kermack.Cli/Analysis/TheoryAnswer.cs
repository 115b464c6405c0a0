using Kermack.Cli.Frame;
using Kermack.Cli.Networks;
using Kermack.Cli.Running;
using Kermack.Cli.Text;
using Kermack.Data;
using Kermack.Plots.Drawing;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Analysis;

/// <summary>What <c>analyse</c> delivers. The keys are a contract with scripts.</summary>
internal sealed class TheoryAnswer(Model model, double at, Theory theory, FinalSizeDistribution? sizes) : IAnswer
{
    public PercolationAnswer? Network { get; init; }

    public Table Table => sizes?.Table ?? InOneRow(Json());

    /// <summary>The derivation of R0, if it was asked for. It then takes the report's place.</summary>
    public string? Working { get; init; }

    public bool IsLatex { get; init; }

    public string Report() =>
        Working is null ? new TheoryReport(model, theory, sizes).Write(Network?.Report() ?? "")
        : IsLatex ? Working
        : Prose.Paragraphs(Heading.Of(model, "the derivation of R0", theory.Notes), Working);

    public Json Json() =>
        Heading
            .Json(model)
            .Then(
                new Json
                {
                    ["at"] = at,
                    ["infected"] = theory.Infected,
                    ["susceptible"] = theory.Susceptible,
                    ["infections"] = theory.Infections,
                    ["r0"] = theory.R0,
                    ["r0_formula"] = theory.R0Formula,
                    ["disease_free"] = theory.DiseaseFree,
                    ["period"] = theory.Period,
                    ["r0_by_strain"] = theory.R0ByStrain,
                    ["r0_by_group"] = theory.R0ByGroup,
                    ["r_start"] = theory.RStart,
                    ["r_control"] = theory.RControl,
                    ["growth_rate"] = theory.GrowthRate,
                    ["doubling_time"] = theory.DoublingTime,
                    ["generation_time"] = theory.GenerationTime,
                    ["herd_immunity"] = theory.HerdImmunity,
                    ["final_size"] = theory.FinalSize,
                    ["final_size_by_group"] = theory.FinalSizeByGroup,
                    ["endemic"] = theory.Endemic,
                    ["endemic_stable"] = theory.EndemicStable,
                    ["equilibria"] = theory.Equilibria?.Select(Of).ToArray(),
                    ["outbreak_probability"] = theory.OutbreakProbability,
                    ["exact_final_size"] = sizes is null
                        ? null
                        : new Json
                        {
                            ["mean"] = sizes.Mean,
                            ["sd"] = sizes.Sd,
                            ["error_bound"] = sizes.ErrorBound,
                            ["minor_threshold"] = sizes.MinorThreshold,
                            ["minor_probability"] = sizes.MinorProbability,
                            ["major_mean"] = sizes.MajorMean,
                        },
                    ["network"] = Network?.Json(),
                    ["working"] = Working,
                    ["reasons"] = Reasons(),
                    ["notes"] = theory.Notes,
                }
            );

    public Figure Figure() =>
        sizes is null
            ? Network!.Figure()
            : Heading.Titled(
                FinalSizeFigure.Of(sizes),
                model,
                $"The exact distribution, with no sampling. {RunHeading.LeftOut(sizes.ErrorBound)}"
            );

    private static Json Of(Equilibrium equilibrium) =>
        new()
        {
            ["state"] = equilibrium.State,
            ["stable"] = equilibrium.IsStable,
            ["eigenvalues"] = equilibrium.Eigenvalues?.Select(each => new[] { each.Real, each.Imaginary }).ToArray(),
        };

    private Table InOneRow(Json figures) =>
        new(
            1,
            [
                .. Kermack.Analysis.Analyst.Keys.Select(key => TableColumn.Number(key, _ => (double?)figures[key] ?? double.NaN)),
                .. (Network?.Figures ?? []).Select(each => TableColumn.Number($"network_{each.Key}", _ => each.Value ?? double.NaN)),
            ]
        );

    private Json Reasons()
    {
        var reasons = Text.Json.Keyed(theory.Reasons.Select(each => (each.Key, (object?)each.Value)));
        if (sizes is null)
            reasons["exact_final_size"] = "It is computed only with --exact-final-size.";
        if (Working is null)
            reasons["working"] = "It is written only with --working.";
        if (Network is null)
            reasons["network"] = "People are taken to mix evenly, and not on a network.";
        return reasons;
    }
}
