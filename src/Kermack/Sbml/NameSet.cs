using System.Globalization;

namespace Kermack.Sbml;

/// <summary>Hands out names, none of them twice.</summary>
internal sealed class NameSet(params IEnumerable<string> reserved)
{
    private const int MostUnderscores = 3;

    private readonly HashSet<string> taken = [.. reserved];
    private readonly Dictionary<string, int> lastNumber = [];

    public bool TryTake(string name) => taken.Add(name);

    /// <summary>The name itself if it is free, and otherwise with underscores after it, or a number once those run out.</summary>
    public string Take(string wanted)
    {
        for (int underscores = 0; underscores <= MostUnderscores; underscores++)
            if (wanted + new string('_', underscores) is var name && taken.Add(name))
                return name;
        return TakeNumbered(wanted);
    }

    /// <summary>The next free one of stem_1, stem_2 and so on.</summary>
    public string TakeNumbered(string stem)
    {
        while (true)
        {
            int number = lastNumber[stem] = lastNumber.GetValueOrDefault(stem) + 1;
            if (string.Create(CultureInfo.InvariantCulture, $"{stem}_{number}") is var name && taken.Add(name))
                return name;
        }
    }
}
