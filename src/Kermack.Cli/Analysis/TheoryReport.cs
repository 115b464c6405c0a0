using Kermack.Cli.Running;
using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Cli.Analysis;

/// <summary>A model's theory for people: what was taken, each figure with its meaning, and why any is missing.</summary>
internal sealed class TheoryReport(Model model, Theory theory, FinalSizeDistribution? sizes)
{
    private readonly TimeUnit unit = model.Checked.Clock.Unit;
    private readonly ExplainedValues findings = new();
    private readonly List<(string Name, string Reason)> missing = [];

    public string Write(string onNetwork)
    {
        Reproduction();
        Growth();
        Outcome();
        IEnumerable<string> absent = missing
            .GroupBy(each => each.Reason, each => each.Name)
            .Select(same => $"{Prose.Wrap($"No {Wording.List(same, "or")}")}\n  {Prose.Wrap(same.Key, 2)}");
        return Prose.Paragraphs([
            Heading.Of(model, "what theory says", theory.Notes),
            Taken(),
            findings.ToString(),
            new EquilibriaReport(theory, unit).Write(),
            sizes is null ? "" : Exact(sizes),
            string.Join('\n', absent),
            theory.R0 is { } r0 ? Prose.Wrap(Diseases.Place(r0)) : "",
            onNetwork.TrimEnd(),
        ]);
    }

    private string Taken()
    {
        if (theory.Infected.Count == 0)
            return "";
        static string List(IReadOnlyList<string> names) => names.Count == 0 ? "none" : string.Join(", ", names);
        return Prose.Glossary([
            ("Taken as infected:", List(theory.Infected)),
            ("As susceptible:", List(theory.Susceptible)),
            ("As new infections:", List(theory.Infections)),
            .. theory.DiseaseFree is { } state
                ? [("Disease-free state:", EquilibriaReport.Counts(state))]
                : Array.Empty<(string, string)>(),
        ]);
    }

    private void Reproduction()
    {
        static string Verdict(double number) =>
            Numerics.Rounding.Tidy(number) switch
            {
                > 1 => "Above 1, the infection can spread.",
                1 => "At exactly 1, cases just replace themselves.",
                _ => "Below 1, a few cases cannot start an epidemic.",
            };
        Add(
            "r0",
            "R0",
            theory.R0,
            r0 => Readable.Precise(r0) + (theory.R0Formula is { } formula and not "R0" ? $" = {formula}" : ""),
            r0 =>
                $"How many one case infects, on average{(theory.Period is null ? "" : " over the seasons")}, in the disease-free state. {Verdict(r0)}"
        );
        if (theory is { R0: not null, R0Formula: null, Period: null })
            missing.Add(("formula for R0", theory.Reasons["r0_formula"]));
        Parts(theory.R0ByStrain, "strain ", Readable.Precise);
        Parts(theory.R0ByGroup, "from a case in ", Readable.Precise);
        Add("r_start", "R at the start", theory.RStart, Readable.Precise, _ =>
            theory.Period is null
                ? "The same, with only those who are susceptible at the start."
                : "With the susceptible of the start, if the rates stayed as they are then."
        );
        Add("r_control", "R under control", theory.RControl, Readable.Precise, _ =>
            "The same, once vaccination, waning and births settle with no infection."
        );
    }

    private void Growth()
    {
        string Time(double time) => $"{Readable.Precise(time)} {unit.Plural}";
        Add(
            "growth_rate",
            "Growth rate",
            theory.GrowthRate,
            rate => $"{Readable.Precise(rate)} per {unit.Singular}",
            rate =>
                theory.Period is { } period
                    ? $"The Floquet exponent. In each period a few cases are multiplied by {Readable.Precise(Math.Exp(rate * period))}."
                    : "While nearly all are susceptible, cases follow exp(rate × time)."
        );
        Add("doubling_time", "Doubling time", theory.DoublingTime, Time, _ => "How long cases take to double in that early phase.");
        Add("generation_time", "Generation time", theory.GenerationTime, Time, _ =>
            "The mean time from one infection to those that it causes."
        );
    }

    private void Outcome()
    {
        Add("herd_immunity", "Herd immunity", theory.HerdImmunity, Readable.PrecisePercent, share => share == 0
                ? "Nobody need be immune, since the infection cannot grow."
            : theory.R0ByGroup is not null
                ? "The share of every group to immunise so that cases cannot grow. Fewer will do if they are those who spread it most."
            : "The share to immunise so that cases cannot grow. This assumes even mixing, and immunity that is complete and evenly spread.");
        Add("final_size", "Final size", theory.FinalSize, Readable.PrecisePercent, _ =>
            "The share ever infected by the equations, first cases included."
        );
        Parts(theory.FinalSizeByGroup, "group ", Readable.PrecisePercent);
        Add("outbreak_probability", "Chance of an outbreak", theory.OutbreakProbability, Readable.PrecisePercent, _ =>
            "That the first cases do not die out by luck, in a large population."
        );
        if (theory.Endemic is not { } endemic)
        {
            missing.Add(("endemic state", theory.Reasons["endemic"]));
            return;
        }
        findings.Add(
            "Endemic state",
            theory.EndemicStable switch
            {
                true => "stable",
                false => "unstable",
                null => "",
            },
            "The steady state with infection. "
                + theory.EndemicStable switch
                {
                    true => "Small disturbances of it die away.",
                    false => "Small disturbances of it grow, so a run does not settle there.",
                    null => theory.Reasons["endemic_stable"],
                }
        );
        Parts(endemic, "", value => double.IsNaN(value) ? "does not settle" : Readable.Precise(value));
    }

    private static string Exact(FinalSizeDistribution sizes)
    {
        var exact = new ExplainedValues();
        exact.Add(
            "Exact final size",
            $"mean {Readable.Precise(sizes.Mean)}, sd {Readable.Precise(sizes.Sd)}",
            $"People ever infected, over every way that chance can go. {RunHeading.LeftOut(sizes.ErrorBound)}"
        );

        // Below the threshold every outbreak dies out, and the sizes have one hump.
        if (sizes is not { MinorThreshold: { } threshold, MinorProbability: { } minor })
            return exact.ToString();
        exact.Add(
            "Chance of dying early",
            Readable.PrecisePercent(minor),
            $"That no more than {Readable.Number(threshold)} are ever infected."
        );
        if (sizes.MajorMean is { } major)
            exact.Add("Size if it takes off", Readable.Precise(major), "The mean of the outbreaks that are larger.");
        return exact.ToString();
    }

    private void Add(string key, string name, double? figure, Func<double, string> format, Func<double, string> meaning)
    {
        if (figure is { } value)
            findings.Add(name, format(value), meaning(value));
        else
            missing.Add((name is ['R', '0' or ' ', ..] ? name : name.ToLowerInvariant(), theory.Reasons[key]));
    }

    private void Parts(IReadOnlyDictionary<string, double>? parts, string kind, Func<double, string> format)
    {
        const int Most = 24;
        foreach (string name in parts?.Keys.Take(Most) ?? [])
            findings.Add($"    {kind}{name}", format(parts![name]));
        if (parts?.Count > Most)
            findings.Add($"    and {Readable.Number(parts.Count - Most)} more", "in --json");
    }
}
