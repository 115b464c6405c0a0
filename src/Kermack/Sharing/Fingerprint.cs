using System.Security.Cryptography;
using System.Text;
using Kermack.Diagnostics;

namespace Kermack.Sharing;

/// <summary>One thing that results depend on.</summary>
/// <param name="Name">Its name in a sentence, such as <c>--runs</c> or <c>the model's text</c>.</param>
/// <param name="Value">The value as it was typed, or a digest.</param>
/// <param name="IsDigest">Whether the value would mean nothing to a reader.</param>
internal sealed record FingerprintField(string Name, string Value, bool IsDigest = false)
{
    public static FingerprintField OfText(string name, string text) =>
        new(name, Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text))), true);

    public static FingerprintField OfFile(string name, Stream contents) => new(name, Convert.ToHexString(SHA256.HashData(contents)), true);
}

/// <summary>All that a job's results depend on, kept in parts so that a refusal can say what differs.</summary>
internal sealed class Fingerprint(IReadOnlyList<FingerprintField> traits)
{
    private const int MostNamed = 4;

    public IReadOnlyList<FingerprintField> Traits => traits;

    public static Fingerprint Read(Unpacker from) =>
        new([.. Enumerable.Range(0, (int)from.Whole()).Select(_ => new FingerprintField(from.Text(), from.Text(), from.Value<bool>()))]);

    public Packer Write(Packer into)
    {
        into.Whole(traits.Count);
        foreach (FingerprintField trait in traits)
            into.Text(trait.Name).Text(trait.Value).Value(trait.IsDigest);
        return into;
    }

    public Fingerprint With(FingerprintField trait) => new([.. traits.Where(each => each.Name != trait.Name), trait]);

    public FingerprintField? Find(string name) => traits.FirstOrDefault(trait => trait.Name == name);

    /// <summary>How another job differs from this one, as the end of a sentence, or null if it does not.</summary>
    public string? Difference(Fingerprint other)
    {
        static string Shown(FingerprintField? trait) =>
            trait is null ? "left out"
            : trait.Value.Length == 0 ? "given"
            : trait.Value;
        string[] differences =
        [
            .. traits
                .Concat(other.Traits)
                .DistinctBy(trait => trait.Name)
                .Where(trait => Find(trait.Name) != other.Find(trait.Name))
                .Select(trait =>
                    trait.IsDigest
                        ? $"{trait.Name} differs"
                        : $"{trait.Name} is {Shown(other.Find(trait.Name))} there and {Shown(Find(trait.Name))} here"
                ),
        ];
        return differences.Length == 0
            ? null
            : string.Join("; ", differences.Take(MostNamed))
                + (differences.Length > MostNamed ? $"; and {Wording.Number(differences.Length - MostNamed)} more" : "");
    }
}
