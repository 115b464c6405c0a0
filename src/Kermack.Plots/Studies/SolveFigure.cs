using Kermack.Plots.Drawing;
using Kermack.Studies;

namespace Kermack.Plots.Studies;

/// <summary>The two sides of a target over the range that was searched, and where they meet.</summary>
internal static class SolveFigure
{
    public static Figure Of(SolveResult solved, Axis across, Func<double, string> describe)
    {
        double[] x = [.. solved.Trials.Select(trial => trial.Value)];
        Estimate[] left = [.. solved.Trials.Select(trial => trial.Left)],
            right = [.. solved.Trials.Select(trial => trial.Right)];
        (string leftName, string rightName) = (solved.Target.Left.Place.Text, solved.Target.Right.Place.Text);
        if (IsLevel(left) && !IsLevel(right))
            (left, right, leftName, rightName) = (right, left, rightName, leftName);

        List<Mark> marks = IsLevel(right)
            ? [.. MeasureCurve.Of(x, left, FigureStyle.Blue), new HorizontalRule(right[0].Value, solved.Target.Text)]
            : [.. MeasureCurve.Of(x, left, FigureStyle.Blue, leftName), .. MeasureCurve.Of(x, right, FigureStyle.Green, rightName)];
        foreach (Solution solution in solved.Solutions)
        {
            int nearest = Enumerable.Range(0, x.Length).MinBy(i => Math.Abs(x[i] - solution.Value));
            if (solution is { Lower: { } lower, Upper: { } upper } && lower < upper)
                marks.Add(new Period(lower, upper, "95% interval"));
            marks.Add(new Callout(solution.Value, right[nearest].Value, describe(solution.Value)) { Ink = FigureStyle.Vermilion });
        }
        return new Figure(new Panel(marks) { X = across, Y = new(IsLevel(right) ? leftName : "Value") })
        {
            Caption = solved.Runs > 1 ? MeasureCurve.BandNote : null,
        };
    }

    private static bool IsLevel(Estimate[] side) => side.All(each => each.Value == side[0].Value);
}
