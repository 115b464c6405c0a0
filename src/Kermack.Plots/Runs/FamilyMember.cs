using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>What is kept of the runs at one value of what is varied.</summary>
/// <param name="Label">Such as <c>m = 4</c>.</param>
/// <param name="Result">Its outcomes, with no course or table.</param>
/// <param name="Curves">The same columns for every member, in the same order.</param>
/// <param name="Timeline">The periods and moments of its timeline.</param>
internal sealed record FamilyMember(string Label, RunResult Result, IReadOnlyList<FamilyCurve> Curves, IReadOnlyList<Mark> Timeline)
{
    public FamilyOrbit? Orbit { get; init; }

    public Line? NewCases { get; init; }

    /// <summary>Copies out what reports and figures need. A result holds on to its runs, which many ensembles have no room for.</summary>
    public static FamilyMember Of(string label, RunResult result, RunCourse? course)
    {
        var means = new Outcomes(result.Peak, result.PeakTime, result.Final, result.Cumulative);
        var outcomes = new RunResult(result.Setup, means, new Table(0, []), result.Warnings)
        {
            Sd = result.Sd,
            Q025 = result.Q025,
            Median = result.Median,
            Q975 = result.Q975,
            ErrorBound = result.ErrorBound,
            TurnedStiff = result.TurnedStiff,
        };
        return course is null
            ? new(label, outcomes, [], [])
            : new(label, outcomes, CurvesOf(result, course), [.. InterventionPeriod.Marks(course, result)]);
    }

    // The columns that were asked for, or else each compartment's total, or the variables of a model with no compartments.
    private static FamilyCurve[] CurvesOf(RunResult result, RunCourse course)
    {
        CheckedModel model = result.Setup.Job.Model;
        List<Quantity> columns = result.Setup.Columns();
        int count =
            result.Setup.Options.Columns is not null ? columns.Count
            : model.Families.Count > 0 ? model.Families.Count
            : model.Reported.Count();
        FamilyCurve CurveOf(Quantity column, int number)
        {
            var trace = new Trace(course, number, result.DivisorOf(column), ..);
            return new FamilyCurve(column, result.CentreOf(trace), result.HasSpread ? trace.Half : null);
        }
        return [.. columns.Take(count).Select(CurveOf)];
    }
}

/// <summary>One column as it is drawn: its path, median or mean, and the middle 50% of runs if there are several.</summary>
internal sealed record FamilyCurve(Quantity Column, Line Centre, Band? Half);

/// <summary>A path in the phase plane of two columns.</summary>
internal sealed record FamilyOrbit(Line Path, Quantity Across, Quantity Up)
{
    public static FamilyOrbit Of(RunResult twoColumns)
    {
        List<Quantity> columns = twoColumns.Setup.Columns();
        IReadOnlyList<double> Path(int column) => new Trace(twoColumns.Course!, column, twoColumns.DivisorOf(columns[column]), ..).Mean.Y;
        return new FamilyOrbit(new Line(Path(0), Path(1)), columns[0], columns[1]);
    }
}
