namespace Kermack.Plots.Drawing;

/// <summary>Something drawn in a panel, in the units of its axes. A value that is not finite is left out.</summary>
internal abstract record Mark
{
    private protected static IReadOnlyList<double> Counted(IReadOnlyList<double> values, int count) =>
        values.Count == count ? values : throw new ArgumentException($"Expected {count} values, not {values.Count}.", nameof(values));
}

/// <summary>A mark that can have a legend entry. Those with one label share an entry, as a median and its band may.</summary>
internal abstract record Series : Mark
{
    public string? Label { get; init; }

    public FigureStyle Ink { get; init; } = FigureStyle.Blue;

    public double Opacity { get; init; } = 1;
}

/// <summary>Joins points in the order given, with a gap at each missing value.</summary>
internal sealed record Line(IReadOnlyList<double> X, IReadOnlyList<double> Y) : Series
{
    public IReadOnlyList<double> Y { get; } = Counted(Y, X.Count);

    /// <summary>As a multiple of the usual thickness.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Holds each value until the next x.</summary>
    public bool Stepwise { get; init; }

    /// <summary>How many arrowheads, evenly spaced along it, show the direction of travel.</summary>
    public int Arrows { get; init; }
}

/// <summary>A pale area between two curves. Nested bands deepen the colour.</summary>
internal sealed record Band(IReadOnlyList<double> X, IReadOnlyList<double> Low, IReadOnlyList<double> High) : Series
{
    public IReadOnlyList<double> Low { get; } = Counted(Low, X.Count);

    public IReadOnlyList<double> High { get; } = Counted(High, X.Count);
}

internal sealed record Points(IReadOnlyList<double> X, IReadOnlyList<double> Y) : Series
{
    public IReadOnlyList<double> Y { get; } = Counted(Y, X.Count);

    /// <summary>The diameter, when the number of points should not decide it.</summary>
    public double? Size { get; init; }
}

/// <summary>Upright bars, each from one edge to the next, so there is one more edge than heights.</summary>
internal sealed record Bars(IReadOnlyList<double> Edges, IReadOnlyList<double> Heights) : Series
{
    public IReadOnlyList<double> Edges { get; } = Counted(Edges, Heights.Count + 1);
}

/// <summary>
/// A horizontal bar for each category, listed down the y axis. Several in a panel stand side by side,
/// matched by the categories' names.
/// </summary>
internal sealed record CategoryBars(IReadOnlyList<string> Categories, IReadOnlyList<double> Values) : Series
{
    public IReadOnlyList<double> Values { get; } = Counted(Values, Categories.Count);

    /// <summary>A whisker for each bar.</summary>
    public IReadOnlyList<(double Low, double High)> Intervals { get; init; } = [];
}

/// <summary>A point with a few words beside it, placed clear of the lines.</summary>
internal sealed record Callout(double X, double Y, string Text) : Mark
{
    public FigureStyle Ink { get; init; } = FigureStyle.Black;

    /// <summary>Marks the point with a diamond, in a figure where a circle means something else.</summary>
    public bool IsDiamond { get; init; }
}

/// <summary>
/// A shaded stretch of the x axis, named above the panel. Periods with one label are named once.
/// It is cut to the axis, so either end may be infinite.
/// </summary>
internal sealed record Period(double From, double To, string Label) : Mark;

/// <summary>A dashed line up the panel, named above it.</summary>
internal sealed record VerticalRule(double X, string? Label = null) : Mark;

/// <summary>A dashed line across the panel, named beside it.</summary>
internal sealed record HorizontalRule(double Y, string? Label = null) : Mark;

/// <summary>
/// Cells centred on rising or falling coordinates, with a colour bar. <paramref name="Values"/> holds the row
/// of each y in turn, and missing cells are hatched. It lies under the panel's other marks; a panel takes one.
/// </summary>
internal sealed record HeatMap(IReadOnlyList<double> X, IReadOnlyList<double> Y, IReadOnlyList<double> Values) : Mark
{
    public IReadOnlyList<double> Values { get; } = Counted(Values, X.Count * Y.Count);

    public Axis ColourBar { get; init; } = new();
}
