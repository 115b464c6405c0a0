using Kermack.Diagnostics;
using Kermack.Kernels;
using Kermack.Models;

namespace Kermack.Engines.Stepwise;

/// <summary>What the engines with fixed steps share. A step is: find the rates, draw any chance, apply the result.</summary>
internal abstract unsafe class StepwisePlan : Plan
{
    protected StepwisePlan(Job job)
        : base(job)
    {
        LargestCount = job.Engine.IsStochastic ? FailureDiagnosis.LargestCount : 1e290;
        StepLimit.Check(job);
        (Next, Span, Grid) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate());
        (Sound, Wake, RowsUpTo) = (Layout.Allocate(), Layout.Allocate(), Layout.Allocate());
    }

    /// <summary>The slots of the step's end, of its length, and of how many whole steps from t = 0 lie behind.</summary>
    public int Next { get; }
    public int Span { get; }
    public int Grid { get; }

    /// <summary>The slot that says whether the step may be taken.</summary>
    public int Sound { get; }

    /// <summary>The slot that says whether a condition calls for the timeline after the step.</summary>
    public int Wake { get; }

    /// <summary>The slot of the latest row that the step's end may fill.</summary>
    public int RowsUpTo { get; }

    public Routine Rates { get; protected init; } = null!;
    public Routine Apply { get; protected init; } = null!;

    /// <summary>Whether a step is shortened to land on a row. Otherwise rows are read off the step as it is.</summary>
    public abstract bool LandsOnRows { get; }

    public override Simulator Simulator<V>(ProgressCallback supervisor) => new StepwiseSimulator<V>(this, supervisor);

    /// <summary>Why the step of the run in this scalar frame may not be taken.</summary>
    public abstract ComputationException Refusal(double* frame);

    /// <summary>The routine that ends a step, given how many times each transition happened in it.</summary>
    protected Routine CompileApply(Expr[] times, Func<int, Expr, Expr> tidy)
    {
        List<(int, Expr)> step = [(FrameLayout.Time, Expr.Slot(Next))];
        step.AddRange(Effects().Select(effects => (effects.Key, tidy(effects.Key, Expr.Slot(effects.Key) + Net(effects, times)))));
        step.AddRange(
            Model.Variables.Select(variable =>
                (Layout.States + variable.State, Expr.State(variable.State) + Expr.Slot(Span) * Lowering.Rate(variable.Slope))
            )
        );
        MemoizedVisitor<Expr> after = After(step);
        step.Add((Wake, after[Timeline.Wake | !IsBounded()]));
        step.AddRange(RisingPeaks().SelectMany(peak => RaisePeak(peak, after[Tracked[peak]], Expr.Slot(Next), Expr.One)));
        return Layout.Compile(step);
    }

    /// <summary>The largest count that the engine can go on with.</summary>
    public double LargestCount { get; }

    protected Expr SlopesAreFinite() =>
        Expr.All(Model.Variables.Select(variable => Expr.Abs(Lowering.Rate(variable.Slope)) < double.PositiveInfinity));

    private Expr IsBounded() =>
        Expr.All(Model.Variables.Select(variable => Expr.Abs(Expr.State(variable.State)) < 1e290))
        & (
            Model.Transitions.Any(transition => transition.Changes.Sum(change => change.Count) > 0)
                ? Expr.All(Model.Compartments.Select(compartment => compartment.Count < LargestCount))
                : Expr.One
        );

    /// <summary>The rate at which each person leaves, for each state that has per-person flows out of it.</summary>
    protected List<(int State, int[] Transitions, Expr[] Rates)> Exits() =>
        [
            .. Model
                .Transitions.Index()
                .Where(each => each.Item.PerPerson)
                .GroupBy(each => each.Item.Takes[0].State)
                .OrderBy(exits => exits.Key)
                .Select(exits =>
                    (
                        exits.Key,
                        exits.Select(each => each.Index).ToArray(),
                        exits.Select(each => Expr.If(Expr.State(exits.Key) > 0, Lowering.CleanRate(each.Item.Rate), 0)).ToArray()
                    )
                ),
        ];

    /// <summary>Refuses a step in which more than all of a compartment would leave, or gives null.</summary>
    protected ComputationException? StepTooLong(FailureDiagnosis diagnosis, double* frame, string consequence)
    {
        foreach (
            IGrouping<int, Transition> exits in Model
                .Transitions.Where(transition => transition.PerPerson)
                .GroupBy(transition => transition.Takes[0].State)
        )
        {
            double rate = exits.Sum(transition => diagnosis.Value[transition.Rate]);
            if (!(frame[Layout.States + exits.Key] > 0 && rate * frame[Span] > 1 + 1e-10))
                continue;
            Flow flow = Model.Flows[exits.MaxBy(transition => diagnosis.Value[transition.Rate])!.Flow];
            return new ComputationException(
                ErrorCode.StepTooLong,
                flow.Place,
                $"At {diagnosis.When}, people leave '{Model.CompartmentOf(exits.Key).Name}' at the rate {Wording.Number(rate)}, mostly by '{flow.Name}'. Times the step of {Wording.Number(frame[Span])} that is {Wording.Number(rate * frame[Span])}, {consequence}.",
                $"Use --dt {Wording.Number(StepChoice.RoundDown(0.1 / rate))} or less, or --engine {(Job.Engine.IsStochastic ? "binomial" : "ode")}."
            );
        }
        return null;
    }
}
