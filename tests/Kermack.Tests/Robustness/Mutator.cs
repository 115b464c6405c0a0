using System.Text.RegularExpressions;

namespace Kermack.Tests.Robustness;

/// <summary>Damages text and bytes as slips of the hand and broken programs do.</summary>
internal static partial class Mutator
{
    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    /// <summary>One to three changes to tokens or lines, with material from a second text and from a list of odd tokens.</summary>
    public static string Text(Random random, string text, string donor, string[] odd)
    {
        for (int changes = random.Next(3) == 0 ? random.Next(2, 4) : 1; changes > 0; changes--)
            text =
                random.Next(4) == 0
                    ? string.Join('\n', Change(random, [.. text.Split('\n')], donor.Split('\n')))
                    : string.Concat(Change(random, Tokens(text), random.Next(2) == 0 ? odd : Tokens(random.Next(2) == 0 ? text : donor)));
        return text;
    }

    public static byte[] Bytes(Random random, byte[] bytes) =>
        [.. Change<byte>(random, [.. bytes], [0, 1, 0x7F, 0x80, 0xFE, 0xFF, (byte)random.Next(256)])];

    private static List<T> Change<T>(Random random, List<T> parts, IReadOnlyList<T> material)
    {
        if (parts.Count == 0 || material.Count == 0)
            return parts;
        int at = random.Next(parts.Count),
            other = random.Next(parts.Count),
            from = random.Next(material.Count);
        switch (random.Next(12))
        {
            case 0:
                parts.RemoveAt(at);
                break;
            case 1:
                parts.RemoveRange(at, random.Next(parts.Count - at + 1) / random.Next(1, 9));
                break;
            case 2:
                (parts[at], parts[other]) = (parts[other], parts[at]);
                break;
            case 3:
                parts.InsertRange(at, material.Skip(from).Take(random.Next(1, 6)));
                break;
            case 4 or 5:
                parts.Insert(at, material[from]);
                break;
            default:
                // Like for like gets further into a reader than noise does.
                parts[at] = material.Skip(from).Concat(material).FirstOrDefault(each => Kind(each) == Kind(parts[at]), material[from]);
                break;
        }
        return parts;
    }

    private static int Kind<T>(T part) =>
        part is not string { Length: > 0 } text ? 0
        : char.IsDigit(text[0]) ? 1
        : char.IsLetter(text[0]) ? 2
        : 3;

    private static List<string> Tokens(string text) => [.. Token().Matches(text).Select(token => token.Value)];

    [GeneratedRegex(@"(\d+\.\d+|\w+|->|\.\.|[*<>!=]=|.) *", RegexOptions.Singleline)]
    private static partial Regex Token();
}
