namespace Kermack.Diagnostics;

/// <summary>Where something was written. Lines and columns count from 1; 0 means unknown.</summary>
internal sealed record SourceSpan(string File, int Line = 0, int Column = 0, int Length = 1, string? LineText = null)
{
    /// <summary>From the start of this place to the end of a later one, or to the end of the line.</summary>
    public SourceSpan Through(SourceSpan last) =>
        this with
        {
            Length = last.Line == Line ? last.Column + last.Length - Column : (LineText?.TrimEnd().Length ?? 0) + 1 - Column,
        };

    /// <summary>The text at this place.</summary>
    public string Text =>
        LineText is null || Column < 1 || Column > LineText.Length
            ? ""
            : LineText.Substring(Column - 1, Math.Clamp(Length, 0, LineText.Length - Column + 1));
}
