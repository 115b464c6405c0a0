using Kermack.Engines;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>A stretch of time in which a change held, or the moment of a move. One that never ended runs to infinity.</summary>
internal sealed record Spell(TimelineLine Line, double From, double To)
{
    /// <summary>What the timeline did in a course's first run, in order of starting.</summary>
    public static List<Spell> In(RunCourse course, CheckedModel model)
    {
        List<Spell> spells = [];
        int[] latest = new int[model.Timeline.Count];
        foreach (TimelineEvent happening in course.Timeline)
        {
            TimelineLine line = model.Timeline[happening.Line];
            if (happening.Starts)
            {
                latest[happening.Line] = spells.Count;
                spells.Add(new Spell(line, happening.Time, line is Move ? happening.Time : double.PositiveInfinity));
            }
            else
                spells[latest[happening.Line]] = spells[latest[happening.Line]] with { To = happening.Time };
        }
        return spells;
    }
}
