using Kermack.Diagnostics;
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

        public Axis NewCasesAxis
        {
            get
            {
                (double span, TimeUnit unit) = (Math.Min(result.Setup.Every, result.Until), result.Setup.Job.Model.Clock.Unit);
                string interval = span == 1 ? unit.Singular : $"{Wording.Number(span)} {unit.Plural}";
                return new Axis($"New cases per {interval}") { Percent = result.Setup.Options.Fractions };
            }
        }

        /// <summary>The rows that end a full interval. The first ends none, and a short last one would look like a fall in cases.</summary>
        public Range WholeIntervals(RunCourse course) =>
            1..(course.Times is { Count: > 2 } times && times[^1] - times[^2] < result.Setup.Every * (1 - 1e-6) ? ^1 : ^0);

        /// <summary>The path or the median. The master equation gives a flow's mean, but not always its quantiles.</summary>
        public Line CentreOf(Trace trace) => result.Engine == Engine.Master ? trace.Mean : trace.Middle;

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
