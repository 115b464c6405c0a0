namespace Kermack.Plots.Drawing;

/// <summary>How one direction of a panel, or a colour bar, is scaled and labelled.</summary>
internal sealed record Axis(string? Label = null)
{
    /// <summary>Values that are not positive break a line, and take a band or a bar to the edge.</summary>
    public bool Log { get; init; }

    /// <summary>Values are fractions: 0.25 reads 25%.</summary>
    public bool Percent { get; init; }

    /// <summary>Keeps ticks off fractions, for counts.</summary>
    public bool WholeNumbers { get; init; }

    /// <summary>Lets a y axis leave out zero, which it otherwise shows.</summary>
    public bool Zoomed { get; init; }

    /// <summary>Leaves room at both ends of an x axis, which a line otherwise fills.</summary>
    public bool Roomy { get; init; }

    /// <summary>The lower limit, when the marks should not decide it.</summary>
    public double? Min { get; init; }

    /// <summary>The upper limit, when the marks should not decide it.</summary>
    public double? Max { get; init; }

    /// <summary>The date of zero on an x axis. With it, ticks are dates.</summary>
    public DateOnly? Start { get; init; }

    public double DaysPerUnit { get; init; } = 1;
}
