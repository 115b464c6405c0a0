using Kermack.Cli.Text;
using Kermack.Diagnostics;

namespace Kermack.Cli.Analysis;

/// <summary>Places a reproduction number among those of known diseases.</summary>
internal static class Diseases
{
    private const string Credit = "These are rough textbook ranges, from L. Badia's lectures at the University of Padua.";

    private static readonly (string Name, int Low, int High)[] Ranges =
    [
        ("the influenza of 1918", 2, 3),
        ("SARS", 2, 5),
        ("HIV/AIDS", 2, 5),
        ("mumps", 4, 7),
        ("rubella", 5, 7),
        ("polio", 5, 7),
        ("smallpox", 5, 7),
        ("diphtheria", 6, 7),
        ("pertussis", 12, 17),
        ("measles", 12, 18),
    ];

    public static string Place(double r0)
    {
        static string Named((string Name, int Low, int High) disease) =>
            FormattableString.Invariant($"{disease.Name} ({disease.Low}–{disease.High})");

        // An R0 of 3 may come out a last digit above it.
        double value = Numerics.Rounding.Tidy(r0);
        string[] within = [.. Ranges.Where(each => each.Low <= value && value <= each.High).Select(Named)];
        string? below = Ranges.Where(each => each.High < value).Select(Named).LastOrDefault(),
            above = Ranges.Where(each => each.Low > value).Select(Named).FirstOrDefault();
        string place =
            within.Length > 0 ? $"in the range of {Wording.List(within)}"
            : below is null ? $"below that of {above}"
            : above is null ? $"above that of {below}"
            : $"between those of {below} and {above}";
        return $"An R0 of {Readable.Precise(r0)} is {place}. {Credit}";
    }
}
