using System.Globalization;
using System.Text;

namespace Kermack.Sbml;

/// <summary>Makes SBML's ids, which are ASCII and all in one namespace, from a model's names.</summary>
internal sealed class Ids
{
    private static readonly string[] Greek = (
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
        + "sigma sigma tau upsilon phi chi psi omega"
    ).Split(' ');

    private readonly NameSet taken = new();
    private readonly HashSet<string> kept;

    /// <param name="names">The names that have first claim, if they are ids as they stand.</param>
    public Ids(IEnumerable<string> names) => kept = [.. names.Where(name => Spelt(name) == name && taken.TryTake(name))];

    /// <summary>The id of one of the names that had first claim.</summary>
    public string Own(string name) => kept.Remove(name) ? name : New(name);

    public string New(string name) => taken.Take(Spelt(name));

    public string Numbered(string stem) => taken.TakeNumbered(stem);

    private static string Spelt(string name)
    {
        var id = new StringBuilder();
        foreach (Rune rune in name.TrimEnd(']', ')').EnumerateRunes())
        {
            id.Append(
                rune.Value switch
                {
                    '_' => "_",
                    >= 'α' and <= 'ω' => Greek[rune.Value - 'α'],
                    >= 'Α' and <= 'Ω' => CultureInfo.InvariantCulture.TextInfo.ToTitleCase(Greek[rune.Value - 'Α']),
                    >= '₀' and <= '₉' => ((char)(rune.Value - '₀' + '0')).ToString(),
                    _ when Rune.IsLetterOrDigit(rune) => rune.IsAscii ? rune.ToString() : FormattableString.Invariant($"u{rune.Value:X4}"),
                    _ => id.Length > 0 && id[^1] == '_' ? "" : "_",
                }
            );
        }
        return id.Length == 0 || char.IsAsciiDigit(id[0]) ? $"_{id}" : id.ToString();
    }
}
