using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Troughs;
using Kermack.Models;

namespace Kermack.Runs;

/// <summary>Words the warnings about an infection that returns from next to nothing.</summary>
internal sealed class TroughWarnings(Job job, string? scenario)
{
    private readonly CheckedModel model = job.Model;

    public IEnumerable<Diagnostic> Of(RunWarnings findings)
    {
        // With fewer than two in all, the counts are shares of a population whose size is not known.
        if (findings.Troughs is [var trough, ..] troughs && model.StartingState()[..model.PeopleStates].Sum() >= 2)
            yield return Warning(
                ErrorCode.BelowOnePerson,
                $"The number infected ({Names(trough.Pool)}) "
                    + (trough.FellAt is { } time ? $"falls below one person at about {When(time)}, drops" : "is below one person, drops")
                    + $" to about {Rough(trough.Lowest)}, and later grows again. A real epidemic would have ended there."
                    + Others(troughs.Skip(1).Select(each => each.Pool)),
                "Use --engine exact or binomial, which count whole people, or add a flow of imported cases."
            );
        if (findings.Underflows is [var underflow, ..] underflows)
            yield return Warning(
                ErrorCode.Underflow,
                $"By {When(underflow.LostAt)}, the count in {Names(underflow.Pool)} is too small to follow, and by "
                    + $"{When(underflow.CouldGrowAt)} it could grow again. A later wave may be missing or come at the wrong time."
                    + Others(underflows.Skip(1).Select(each => each.Pool)),
                $"Numbers end at about {Rough(job.SmallestFollowed)}. If the infection should return, add a small flow of imported cases."
            );
    }

    private static string Rough(double value) => value.ToString("g2", CultureInfo.InvariantCulture);

    private Diagnostic Warning(ErrorCode code, string message, string fix) =>
        new(code, null, scenario is null ? message : $"In the scenario '{scenario}': {message}", fix);

    private string When(double time) =>
        model.Clock.Describe(time >= 100 ? Math.Round(time) : double.Parse(Rough(time), CultureInfo.InvariantCulture));

    private string Others(IEnumerable<Pool> pools) =>
        pools.Select(pool => $"'{model.NameOf(pool.States[0])}'").ToArray() is { Length: > 0 } names
            ? $" The same happens to {Wording.List(names)}."
            : "";

    // A compartment is named without its groups if all of them are in the pool.
    private string Names(Pool pool)
    {
        HashSet<int> states = [.. pool.States];
        IEnumerable<string> compartments = model.Families.SelectMany(family =>
            family.Members.All(member => states.Contains(member.FirstState))
                ? [family.Name]
                : family.Members.Where(member => states.Contains(member.FirstState)).Select(member => member.Name)
        );
        IEnumerable<string> variables = model.Variables.Where(each => states.Contains(each.State)).Select(each => each.Name);
        return Wording.List(compartments.Concat(variables).Select(name => $"'{name}'"));
    }
}
