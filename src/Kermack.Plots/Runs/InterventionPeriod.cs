using Kermack.Engines;
using Kermack.Models;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>A stretch of time in which a change held, or the moment of a move. One that never ended runs to infinity.</summary>
internal sealed record InterventionPeriod(TimelineLine Line, double From, double To)
{
    /// <summary>The marks of a result's timeline. An ensemble leaves out conditions, whose times differ between runs.</summary>
    public static IEnumerable<Mark> Marks(RunCourse course, RunResult result) =>
        In(course, result.Setup.Job.Model)
            .Where(spell => !result.HasSpread || spell.Line.Timing is not Triggered)
            .Select(spell => spell.Mark(spell.Line.Label));

    public static Mark Unlabelled(Mark mark) =>
        mark is Period period ? period with { Label = "" } : (VerticalRule)mark with { Label = null };

    public Mark Mark(string label) => Line is Move ? new VerticalRule(From, label) : new Period(From, To, label);

    /// <summary>What the timeline did in a course's first run, in order of starting.</summary>
    public static List<InterventionPeriod> In(RunCourse course, CheckedModel model)
    {
        List<InterventionPeriod> spells = [];
        int[] latest = new int[model.Timeline.Count];
        foreach (TimelineEvent happening in course.Timeline)
        {
            TimelineLine line = model.Timeline[happening.Line];
            if (happening.Starts)
            {
                latest[happening.Line] = spells.Count;
                spells.Add(new InterventionPeriod(line, happening.Time, line is Move ? happening.Time : double.PositiveInfinity));
            }
            else
                spells[latest[happening.Line]] = spells[latest[happening.Line]] with { To = happening.Time };
        }
        return spells;
    }
}
