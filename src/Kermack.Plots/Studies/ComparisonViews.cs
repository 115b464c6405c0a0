using Kermack.Runs;

namespace Kermack.Plots.Studies;

/// <summary>What reports and figures ask of a comparison.</summary>
internal static class ComparisonViews
{
    extension(Comparison comparison)
    {
        public bool HasOneScenario => comparison.Alternatives.DistinctBy(each => each.Result.Setup.Model.Scenario).Count() == 1;

        /// <summary>The compared compartment's mean at each row, which for one run is its path.</summary>
        public double[] MeanOf(RunCourse course) =>
            [
                .. course
                    .Over(course.Columns.Index().First(column => column.Item == comparison.Compartment).Index)
                    .Select(spread => spread.Mean),
            ];
    }
}
