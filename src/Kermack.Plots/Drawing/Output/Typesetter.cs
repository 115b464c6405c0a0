using System.Globalization;
using System.Text;
using SkiaSharp;
using SkiaSharp.HarfBuzz;

namespace Kermack.Plots.Drawing.Output;

/// <summary>Measures, wraps and outlines text.</summary>
internal sealed class Typesetter : IDisposable
{
    // Glyphs are shaped large and scaled down, so that no size is rounded to a pixel grid.
    private const float Em = 512;

    private readonly FontSet fonts = new();
    private readonly Dictionary<SKTypeface, (SKFont Font, SKShaper Shaper)> shapers = [];

    /// <summary>Replaces what XML cannot hold and no font can show.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(character =>
                    Rune.IsControl(character) ? new Rune(' ')
                    : character.Value is 0xFFFE or 0xFFFF ? Rune.ReplacementChar
                    : character
                )
        );

    public bool HasGlyphsFor(string text) => text.EnumerateRunes().All(character => fonts.Find(character, bold: false) is not null);

    public float Width(string text, TextStyle style) => Shape(Printable(text), style.Bold).Sum(run => run.Glyphs.Width) * style.Size / Em;

    /// <summary>The text, cut short with an ellipsis if it is too wide.</summary>
    public string Shorten(string text, TextStyle style, float width) =>
        Width(text, style) <= width ? text : text[..Fitting(text, style, width - style.Size)].TrimEnd() + "…";

    /// <summary>Breaks at line feeds, at spaces, and failing those anywhere. The last line allowed is cut short.</summary>
    public List<string> Wrap(string? text, TextStyle style, float width, int mostLines)
    {
        List<string> lines = [];
        string rest = text?.Trim() ?? "";
        while (rest.Length > 0 && lines.Count < mostLines - 1)
        {
            string paragraph = rest.Split('\n', 2)[0];
            int end = Fitting(paragraph, style, width);
            if (end < paragraph.Length && paragraph.LastIndexOf(' ', end) is > 0 and int space)
                end = space;
            lines.Add(rest[..end].TrimEnd());
            rest = rest[end..].TrimStart();
        }
        if (rest.Length > 0)
            lines.Add(Shorten(rest, style, width));
        return lines;
    }

    public SKPath Outline(PlacedText text)
    {
        var outline = new SKPath();
        float advance = 0;
        foreach (var (font, glyphs) in Shape(text.Text, text.Style.Bold))
        {
            for (int i = 0; i < glyphs.Codepoints.Length; i++)
            {
                using SKPath? glyph = font.GetGlyphPath((ushort)glyphs.Codepoints[i]);
                if (glyph is not null)
                    outline.AddPath(glyph, advance + glyphs.Points[i].X, glyphs.Points[i].Y);
            }
            advance += glyphs.Width;
        }
        float scale = text.Style.Size / Em;
        float before = text.Anchor switch
        {
            Anchor.Start => 0,
            Anchor.Middle => advance / 2,
            _ => advance,
        };
        outline.Transform(
            SKMatrix
                .CreateScaleTranslation(scale, scale, -before * scale, text.Style.Drop)
                .PostConcat(SKMatrix.CreateRotationDegrees(text.Upwards ? -90 : 0))
                .PostConcat(SKMatrix.CreateTranslation(text.X, text.Y))
        );
        return outline;
    }

    public void Dispose()
    {
        foreach (var (font, shaper) in shapers.Values)
        {
            shaper.Dispose();
            font.Dispose();
        }
        fonts.Dispose();
    }

    // The length of the longest start of the text that fits, and never less than one letter.
    private int Fitting(string text, TextStyle style, float width)
    {
        int[] ends = [.. StringInfo.ParseCombiningCharacters(text).Skip(1), text.Length];
        int low = 0,
            high = ends.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (Width(text[..ends[middle]], style) <= width)
                low = middle;
            else
                high = middle - 1;
        }
        return ends[low];
    }

    private IEnumerable<(SKFont Font, SKShaper.Result Glyphs)> Shape(string text, bool bold)
    {
        foreach (var (face, run) in Runs(text, bold))
        {
            if (!shapers.TryGetValue(face, out var tools))
                shapers[face] = tools = (new SKFont(face, Em) { Hinting = SKFontHinting.None }, new SKShaper(face));
            yield return (tools.Font, tools.Shaper.Shape(run, tools.Font));
        }
    }

    private IEnumerable<(SKTypeface Face, string Text)> Runs(string text, bool bold)
    {
        SKTypeface current = fonts.Usual(bold);
        int start = 0,
            at = 0;
        foreach (Rune character in text.EnumerateRunes())
        {
            // A space between words of one script stays in their run, so that those written right to left keep their order.
            SKTypeface face = character.Value == ' ' ? current : fonts.Find(character, bold) ?? fonts.Usual(bold);
            if (face != current && at > start)
            {
                int end = start + text.AsSpan(start, at - start).TrimEnd(' ').Length;
                if (end > start)
                    yield return (current, text[start..end]);
                if (at > end)
                    yield return (fonts.Usual(bold), text[end..at]);
                start = at;
            }
            current = face;
            at += character.Utf16SequenceLength;
        }
        if (at > start)
            yield return (current, text[start..]);
    }
}
