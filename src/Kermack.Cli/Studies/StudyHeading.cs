using Kermack.Cli.Text;

namespace Kermack.Cli.Studies;

/// <summary>Says how a study's measures were computed, fully enough to repeat it.</summary>
internal static class StudyHeading
{
    public static string Method(Model model, StudyResult study)
    {
        if (study.Engine is not { } engine)
            return "From theory and parameters alone, with no simulation.";
        string how =
            Heading.Engine(engine, study.Dt, model.Checked.Clock) + (study.Network is { } network ? $" on the network {network}" : "");
        return study.Runs is { } runs
            ? FormattableString.Invariant(
                $"Each value is {(runs == 1 ? "from one run" : $"the mean of {Readable.Number(runs)} runs")} of {how}, with seed {study.Seed}."
            )
            : $"Equations solved by {how}.";
    }

    public static Json Json(Model model, StudyResult study) =>
        Heading
            .Json(model)
            .Then(
                new Json
                {
                    ["engine"] = study.Engine?.Name,
                    ["dt"] = study.Dt,
                    ["runs"] = study.Runs,
                    ["seed"] = study.Seed,
                    ["network"] = study.Network is null ? null : new Json { ["source"] = study.Network },
                }
            );
}
