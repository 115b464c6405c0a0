using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>What charts and figures ask of a run's result.</summary>
internal static class RunViews
{
    /// <summary>The row at which a column's mean is highest.</summary>
    public static (double Time, double Mean) HighestMean(this RunCourse course, int column) =>
        course.Times.Zip(course.Over(column), (time, spread) => (time, spread.Mean)).MaxBy(row => row.Mean);

    extension(RunResult result)
    {
        /// <summary>Whether it is a distribution and not one path.</summary>
        public bool HasSpread => result.Runs > 1 || result.Engine == Engine.Master;

        public Axis TimeAxis =>
            new(result.Setup.Model.Start is null ? $"Time ({result.Setup.Model.TimeUnit})" : null)
            {
                Start = result.Setup.Model.Start,
                DaysPerUnit = result.Setup.Job.Model.Clock.Unit.Days,
                Min = 0,
                Max = result.Until,
            };

        public double CountDivisor => result.Setup.Options.Fractions ? result.Setup.Population : 1;

        /// <summary>How high a compartment or one of its groups gets, for ranking. Its course must have the default columns.</summary>
        public double Height(int column) =>
            result.Engine == Engine.Master
                ? result.Course!.HighestMean(column).Mean
                : result.Peak[result.Course!.Columns[column]];

        public double DivisorOf(Quantity column) => result.Setup.IsCount(column) ? result.CountDivisor : 1;

        public Axis AxisOf(Quantity column) => result.Setup.IsCount(column) ? result.CountAxis(column.Name) : new Axis(column.Name);

        public Axis CountAxis(string? name)
        {
            bool isShare = result.Setup.Options.Fractions || result.Setup.InFractions;
            string label = name is null
                ? isShare
                    ? "Share of the population"
                    : "People"
                : $"{name} ({(isShare ? "share" : "people")})";
            return new Axis(label) { Percent = result.Setup.Options.Fractions };
        }
    }
}
