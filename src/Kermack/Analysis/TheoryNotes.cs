using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>Says what the theory assumed or left out for one model, and why figures that seem to disagree do not.</summary>
internal sealed class TheoryNotes(CheckedModel written, Analyst analyst, double at)
{
    private readonly Populations populations = analyst.Populations;

    public IEnumerable<string> All()
    {
        IEnumerable<string> notes = OnTime();
        if (analyst.Infection.Exists && analyst.Infection.Doubt is null)
            notes = notes.Concat(OnRoles());
        if (analyst.Figure(() => analyst.DiseaseFree).Reason is null)
            notes = notes.Concat(OnTheState());
        return notes.Concat(OnEquilibria());
    }

    private static string Names(IEnumerable<string> names) => Wording.List(names.Distinct());

    private string Names(IEnumerable<int> states) => Names(states.Select(state => written.NameOf(state).Split('[')[0]));

    private double? Number(string key) => analyst.Numbers[key].Reason is null ? analyst.Numbers[key].Value : null;

    private IEnumerable<string> OnTime()
    {
        if (written.Timeline.Count > 0)
            yield return "The timeline is left out: these figures are for the model without its changes and moves.";
        if (analyst.IsPeriodic)
            yield return $"The rates repeat every {(analyst.Period == 1 ? written.Clock.Unit.Singular : $"{Wording.Number(analyst.Period)} {written.Clock.Unit.Plural}")}. R0 is the periodic R0, and growth is the mean over a period. R at the start has the rates of {written.Clock.Describe(at)}.";
        else if (analyst.Period > 0)
            yield return $"Rates that depend on time are frozen at {written.Clock.Describe(at)}. These figures are true only for that moment.";
    }

    private IEnumerable<string> OnRoles()
    {
        Infection infection = analyst.Infection;
        if (written.Variables.Select(variable => variable.State).Where(infection.Carries).ToArray() is { Length: > 0 } carriers)
            yield return $"Infection also passes through {Names(carriers)}."
                + (
                    infection.SpreadsAmongVariables
                        ? " Its gains by contact count as new infections."
                        : " What a case sheds counts towards that case's infections."
                );
        if (
            populations.All.Where(population => population.IsVector).Select(population => population.Name).ToArray() is
            { Length: > 0 } vectors
        )
            yield return $"The population of {Names(vectors)} is taken as a vector. R0 counts each step, to the vector or back, as a generation. Herd immunity and the final size are of the hosts.";
        if (populations.ChangeGroups)
            yield return "People move between the groups. A group's final size is the infections that happen in it, over the people that it starts with.";
        if (infection.AlternatesBetweenUnnamedSides)
            yield return "The infection passes back and forth between two sides, as between hosts and vectors. R0 counts each step as a generation, so its square is the number for a whole round.";
        if (written.Infected.Count == 0 && infection.Superinfected.FirstOrDefault() is { } first)
            yield return $"'{first}' spreads by contact, so it is taken as a strain of the infection. If it is something else, such as awareness, name only the infected compartments in an 'infected' line.";
        if (populations.MayHideVector && written.Susceptible.Count == 0)
            yield return "No population infects its own, so R0 counts each step between them as a generation. All are taken as hosts. If one is a vector, declare its compartments 'outside N', which changes the final size.";
        if (infection.DoubtfulFlows.Count > 0 && written.Infected.Count == 0)
            yield return $"The infected also drive {Names(infection.DoubtfulFlows.Select(flow => $"'{written.Flows[flow].Cell.Family}'"))}, which is not counted as infection. If it should be, name every infected compartment in an 'infected' line.";
        string[]? classes = populations
            .All.Select(population => population.Susceptible.Select(each => each.Compartment.Cell.Family).Distinct().ToArray())
            .FirstOrDefault(families => families.Length > 1);
        if (classes is not null && written.Susceptible.Count == 0)
            yield return $"{Names(classes)} are taken as susceptible classes, each with its own people. If some of them have been immunised, name only the others, as in 'susceptible {classes[0]}'.";
        if (analyst.Outbreak.HasImports)
            yield return "Cases also arrive from outside. The reproduction numbers and the chance of an outbreak leave those out.";
    }

    private IEnumerable<string> OnTheState()
    {
        DiseaseFreeState state = analyst.DiseaseFree;
        HashSet<Transition> kept = new(state.Model == analyst.Model ? [] : state.Model.Transitions, ReferenceEqualityComparer.Instance);
        IEnumerable<Transition> changed = state.Model == analyst.Model ? [] : analyst.Model.Transitions.Where(each => !kept.Contains(each));
        MemoizedVisitor<double> value = analyst.Model.At(state.State);
        if (
            changed.Where(each => value[each.Flux] != 0).Select(each => $"'{written.Flows[each.Flow].Cell.Family}'").ToArray() is
            { Length: > 0 } immunising
        )
            yield return $"R0 is for a population in which nobody is immunised, so those who take {Names(immunising)} are counted as susceptible."
                + (Number("r_control") is null ? "" : " R under control has the model as it is.");
        if (state.Unsettled.Count > 0 && analyst.Periodic is not { IsCyclic: true })
            yield return $"With no infection, {Names(state.Unsettled)} would not settle at a size above zero, so the starting sizes are used.";
        if (state.Drifting.Count > 0)
            yield return $"The variable {Names(state.Drifting)} changes by itself, and is held at its starting value. These figures are true only for that moment.";
        if (state.Cycling.Count > 0)
            yield return $"With no infection, {Names(state.Cycling)} cycle around their equilibrium. These figures are for the equilibrium, and not for the cycle.";
        if (analyst.Periodic is { IsCyclic: true })
            yield return "With no infection the population follows a cycle of its own. The disease-free state is given at the start of a period.";
        if (
            state.Settled.Count > 0
            && Number("r0") is { } r0
            && Number("r_start") is { } atStart
            && (r0 > 1 != atStart > 1)
            && !analyst.IsPeriodic
        )
            yield return "The start is not at the disease-free equilibrium, so a run's first days follow R at the start, and not R0.";
    }

    private IEnumerable<string> OnEquilibria()
    {
        if (analyst.LongTerm.Equilibria.Reason is not null)
            yield break;
        if (analyst.LongTerm.Equilibria.Value.Doubt is { } doubt)
            yield return doubt;
        if (analyst.LongTerm.Endemic is { Reason: null, Value.IsStable: true } && Number("r_control") < 1 && !analyst.Outbreak.HasImports)
            yield return "A few cases die out, yet there is a stable endemic state, so a large enough introduction persists. This is bistability, as after a backward bifurcation.";
    }
}
