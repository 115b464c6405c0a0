using Kermack.Plots.Drawing;

namespace Kermack.Plots.Studies;

/// <summary>A bar for each index of each parameter, in the order given.</summary>
internal static class SensitivityFigure
{
    public static Figure Of(IReadOnlyList<SensitivityIndex> indices, string measure)
    {
        CategoryBars Bars(Func<SensitivityIndex, Interval?> of, string? label, FigureStyle ink) =>
            new([.. indices.Select(index => index.Name)], [.. indices.Select(index => of(index)!.Value)])
            {
                Label = label,
                Ink = ink,
                Intervals = [.. indices.Select(index => (of(index)!.Lower, of(index)!.Upper))],
            };
        Panel panel = indices[0].Prcc is null
            ? new(Bars(index => index.First, "Alone (first order)", FigureStyle.Sky), Bars(index => index.Total, "In all (total)", FigureStyle.Orange))
            {
                X = new($"Share of the variance of {measure}"),
            }
            : new(Bars(index => index.Prcc, null, FigureStyle.Sky))
            {
                X = new($"Partial rank correlation with {measure}") { Min = -1, Max = 1 },
            };
        return new Figure(panel with { Height = 1.2 }) { Caption = "Whiskers are 95% intervals." };
    }
}
