using Kermack.Diagnostics;

namespace Kermack.Inference.Rt;

/// <summary>Says which of an estimate's windows are not to be taken as they stand.</summary>
internal static class RtWarnings
{
    public static IEnumerable<Diagnostic> Of(RtEstimate estimate, string path)
    {
        Incidence incidence = estimate.Incidence;
        CaseCount[] missing = Array.FindAll(incidence.Tallies, tally => tally.IsMissing);
        if (missing.Length > 0)
        {
            yield return new Diagnostic(
                ErrorCode.HowFileWasRead,
                new SourceSpan(path),
                $"There is no count for {Wording.List(missing.Select(tally => incidence.Spell(incidence.FirstDay + tally.End - 1)))}. "
                    + "A missing count is left out of its windows, and is filled in from its neighbours only as a source of later cases.",
                "If there were no cases, write 0 or give --absent zero. If the next row includes them, give --absent batched."
            );
        }
        foreach (var same in estimate.Windows.Where(window => window.Footing != Footing.Sound).GroupBy(window => window.Footing))
        {
            string which = Which(incidence, [.. same]);
            (string message, string suggestion) = same.Key switch
            {
                Footing.TooEarly => (
                    $"Rt is too high in {which}: the data begin in the middle of an epidemic, "
                        + "and earlier cases are not counted as sources.",
                    "Start the data earlier, or disregard the first estimates."
                ),
                Footing.FewCases => (
                    $"There are too few cases for a firm estimate in {which}, so the prior shows there.",
                    "A longer --window holds more cases."
                ),
                Footing.NoSource => (
                    $"There is no estimate for {which}, since no earlier case could have caused a case then.",
                    "Cases in such a window came from elsewhere, or from cases that were not reported."
                ),
                _ => (
                    $"There is no estimate for {which}, since the counts then, or over a third of their sources, are missing.",
                    "Fill in the counts, or use a longer --window."
                ),
            };
            yield return new Diagnostic(
                same.Key is Footing.TooEarly or Footing.FewCases ? ErrorCode.HowFileWasRead : ErrorCode.UndefinedValue,
                new SourceSpan(path),
                message,
                suggestion
            );
        }
    }

    private static string Which(Incidence incidence, RtWindow[] windows) =>
        windows.Length == 1
            ? $"the window to {incidence.Spell(windows[0].End)}"
            : $"{windows.Length} windows (the first to {incidence.Spell(windows[0].End)})";
}
