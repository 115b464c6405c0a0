using System.Text;
using SkiaSharp;

namespace Kermack.Plots.Drawing.Output;

/// <summary>Finds a typeface for each character: Open Sans, then DejaVu Sans for symbols, then the machine's own.</summary>
internal sealed class FontSet : IDisposable
{
    private readonly Dictionary<string, SKTypeface> shipped = [];
    private readonly Dictionary<Rune, SKTypeface?> installed = [];

    public SKTypeface Usual(bool bold) => Shipped(bold ? "OpenSans-Semibold" : "OpenSans-Regular");

    public SKTypeface? Find(Rune character, bool bold)
    {
        if (Usual(bold).ContainsGlyph(character.Value))
            return Usual(bold);
        SKTypeface symbols = Shipped("DejaVuSans");
        if (symbols.ContainsGlyph(character.Value))
            return symbols;
        if (!installed.TryGetValue(character, out SKTypeface? face))
            installed[character] = face = Installed(character);
        return face;
    }

    // Installed typefaces are shared by the whole process, so they are not ours to dispose.
    public void Dispose()
    {
        foreach (SKTypeface face in shipped.Values)
            face.Dispose();
    }

    // Without fontconfig Skia cannot match a character, though it lists the fonts under /usr/share/fonts.
    private static SKTypeface? Installed(Rune character) =>
        SKFontManager.Default.MatchCharacter(character.Value)
        ?? SKFontManager
            .Default.FontFamilies.Order(StringComparer.Ordinal)
            .Select(family => SKFontManager.Default.MatchFamily(family))
            .FirstOrDefault(face => face?.ContainsGlyph(character.Value) == true);

    private SKTypeface Shipped(string name)
    {
        if (shipped.TryGetValue(name, out SKTypeface? face))
            return face;
        using Stream file = typeof(FontSet).Assembly.GetManifestResourceStream($"fonts/{name}")!;
        using var data = SKData.Create(file);
        return shipped[name] = SKTypeface.FromData(data);
    }
}
