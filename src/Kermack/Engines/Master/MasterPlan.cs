using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Master;

/// <summary>A model as a Markov chain on whole counts, whose rates stand still between the timeline's moments.</summary>
internal sealed unsafe class MasterPlan : Plan
{
    private readonly Routine rates;
    private readonly int sound;

    /// <summary>The quantities are those to be evaluated in each state.</summary>
    public MasterPlan(Job job, IEnumerable<Expr> quantities)
        : base(job)
    {
        void Refuse(SourceSpan? place, string what) =>
            throw new InputException(
                ErrorCode.EngineCannot,
                place,
                $"Exact distributions cannot be computed with {what}.",
                "Use --engine exact, which samples the same model."
            );
        if (Model.Variables is [var variable, ..])
            Refuse(variable.Place, $"the continuous variable '{variable.Name}'");
        if (Model.Timeline.FirstOrDefault(line => line.Timing is Triggered) is { } trigger)
            Refuse(trigger.Place, "a 'when' line");
        if (Model.Timeline.OfType<Move>().FirstOrDefault(move => move.Amount.DependsOn(Depends.State)) is { } varying)
            Refuse(varying.Place, "a move whose amount depends on the counts");
        if (
            Model.Timeline.OfType<Move>().FirstOrDefault(move => !move.IsShare && move.Routes.Sum(route => route.Source?.Stages) > 1) is
            { } staged
        )
            Refuse(staged.Place, "a number moved out of several stages or groups");
        foreach (Move set in Model.Timeline.OfType<Move>())
            if (set.Assignments.Any(each => each.Value.DependsOn(Depends.State) || each.Compartment!.Stages > 1))
                Refuse(set.Place, "a 'set' line that reads the counts, or sets a compartment in stages");
        foreach (Transition transition in Model.Transitions.DistinctBy(transition => transition.Flow))
        {
            Flow flow = Model.Flows[transition.Flow];
            if (Lowering.Read(transition.Rate).DependsOn(Depends.Time))
                Refuse(flow.Place, $"the rate of '{flow.Name}', which changes continuously in time");
            if (Graph.Nodes(transition.Rate).Exists(node => node.Op == Op.Cumulative))
                Refuse(flow.Place, $"the rate of '{flow.Name}', which reads a cumulative count");
        }

        Expr[] propensities = Propensities();
        List<(int, Expr)> assignments = [],
            values = [];
        Rates = Layout.Assign(assignments, propensities);
        sound = Layout.Assign(assignments, AreSound(propensities, Expr.Sum(propensities)));
        rates = Layout.CompileWhole(assignments);
        Values = Layout.Assign(values, quantities);
        Evaluate = Layout.CompileWhole(values);
        Scan = TimeScan.For(Layout, Lowering, []);
        Layout.Seal();
    }

    /// <summary>The first slots of the transitions' rates, and of the quantities.</summary>
    public int Rates { get; }
    public int Values { get; }
    public Routine Evaluate { get; }

    /// <summary>Applies a move to the whole distribution, given its line and amount.</summary>
    public Action<Move, double>? Mover { get; set; }

    /// <summary>Refuses at once a model whose people can be arranged in more ways than the limit.</summary>
    public static void RequireFewStates(CheckedModel model, double limit)
    {
        // People stay within the states that flows and moves join, and n people fill k states in C(n + k - 1, k - 1) ways.
        double[] start = model.StartingState();
        int[] group = [.. Enumerable.Range(0, model.PeopleStates)];
        int Root(int state) => group[state] == state ? state : group[state] = Root(group[state]);
        foreach (Transition transition in model.Transitions)
            if (transition.Takes.Length > 0)
                foreach (Term term in transition.Takes.Concat(transition.Gives))
                    group[Root(term.State)] = Root(transition.Takes[0].State);
        foreach (Route route in model.Timeline.OfType<Move>().SelectMany(move => move.Routes))
            if (route is { Source: { } source, Target: { } target })
                group[Root(target.FirstState)] = Root(source.FirstState);
        double ways = 1;
        foreach (IGrouping<int, int> states in Enumerable.Range(0, model.PeopleStates).GroupBy(Root))
        {
            double people = Math.Round(states.Sum(state => start[state]));
            bool leaks = model.Transitions.Any(transition =>
                transition.Takes.Length > 0 && transition.Gives.Length == 0 && Root(transition.Takes[0].State) == states.Key
            );
            for (int k = 1; k < states.Count() + (leaks ? 1 : 0); k++)
                ways *= (people + k) / k;
        }
        if (ways > limit || start.Any(count => count > int.MaxValue / 2))
            throw TooManyStates(
                ways > limit && double.IsFinite(ways) ? FormattableString.Invariant($"about {ways:0.#e0}") : "too many",
                limit
            );
    }

    public static InputException TooManyStates(string count, double limit) =>
        new(
            ErrorCode.TooLarge,
            null,
            $"An exact distribution needs every state of the model. It has {count}, and the limit is {Wording.Number(limit)}.",
            "Use --engine exact, which samples the same model, or a smaller population."
        );

    public override Simulator Simulator<V>(ProgressCallback supervisor) => throw new NotSupportedException("The master equation has no runs.");

    public override void ApplyMove(double* frame, Move move, double amount) => Mover!(move, amount);

    /// <summary>Puts counts into the frame.</summary>
    public void Load(double* frame, ReadOnlySpan<int> counts)
    {
        for (int state = 0; state < Model.PeopleStates; state++)
            frame[Layout.States + state] = counts[state];
    }

    /// <summary>The rate of each transition at some counts.</summary>
    public ReadOnlySpan<double> RatesAt(double* frame, ReadOnlySpan<int> counts)
    {
        Load(frame, counts);
        rates.Run(frame);
        return frame[sound] != 0
            ? new ReadOnlySpan<double>(frame + Rates, Model.Transitions.Count)
            : throw new FailureDiagnosis(this, frame).Unsound();
    }
}
