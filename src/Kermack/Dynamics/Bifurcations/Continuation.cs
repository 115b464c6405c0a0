using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Dynamics.Bifurcations;

/// <summary>
/// Builds a bifurcation diagram. Equilibria are sought at several values of the parameter, which finds isolated branches too, and each
/// is followed both ways. Wherever something can begin to invade, the branch on which it is present is followed as well.
/// </summary>
internal sealed class Continuation
{
    public const int MostStates = 200;
    private const int MostBranches = 100,
        StartsPerSeed = 24;
    private const long MostWork = 30_000_000_000,
        MostWorkForSeeds = 1_500_000_000;

    private readonly FreeParameter parameter;
    private readonly VectorField field;
    private readonly StateSpace space;
    private readonly InvariantFaces faces;
    private readonly double[] heights;
    private readonly List<Branch> branches = [];
    private readonly List<Bifurcation> points = [];
    private readonly List<Bifurcation> boundaryEnds = [];
    private readonly List<Diagnostic> warnings = [];
    private bool metContinuum;

    private Continuation(FreeParameter parameter, double time, CancellationToken cancellation)
    {
        CheckedModel frozen = parameter.Model.Checked.FrozenAt(time);
        (this.parameter, field) = (
            parameter,
            new VectorField(frozen, frozen.StartingState(), new WorkBudget(cancellation), parameter.Leaf)
        );
        space = new StateSpace(field, followsParameter: true);
        RefuseWhatCannotBeFollowed();
        (faces, heights) = (new InvariantFaces(space), new double[field.Size]);
    }

    /// <param name="parameter">What is varied, and in which model. The timeline is left out.</param>
    /// <param name="time">The moment at which rates that depend on time are frozen.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static BifurcationDiagram Run(FreeParameter parameter, double time, CancellationToken cancellation) =>
        new Continuation(parameter, time, cancellation).Build();

    private BifurcationDiagram Build()
    {
        List<double[]> seeds = Seeds(SeedValues());
        if (seeds.Count == 0)
            throw NothingToFollow();
        foreach (int state in space.States)
            heights[state] = seeds.Max(seed => field.ScaleOf(seed, state)) is > 0 and var height ? height : field.Typical[state];
        int switched = 0;
        foreach (double[] seed in seeds.OrderBy(seed => FaceOf(seed).Length))
        {
            Follow(seed, null);
            for (; switched < points.Count; switched++)
                SwitchAt(points[switched]);
        }
        AddEndsWithNoPartner();
        WarnOfGaps();
        return new BifurcationDiagram(
            [.. branches.OrderBy(branch => branch.Face.Length).Select(Reported)],
            [.. points.OrderBy(point => point.Value).Select(point => point with { Point = Reported(point.Point) })],
            warnings
        );
    }

    // Spread evenly, with more near the ends and over the decades of a wide range. None is a round number, where bifurcations like to be.
    private double[] SeedValues()
    {
        double[] shares =
        [
            0.5137,
            0.9993,
            0.0011,
            0.2591,
            0.7649,
            0.1277,
            0.3853,
            0.6389,
            0.8837,
            0.0619,
            0.1931,
            0.3217,
            0.4483,
            0.5779,
            0.7013,
            0.8243,
            0.9431,
        ];
        double bottom = Math.Max(parameter.Low, 1e-4 * parameter.High);
        double[] decades = parameter.Low >= 0 && parameter.High > 30 * bottom ? [0.013, 0.15, 0.3, 0.45, 0.6] : [];
        return
        [
            .. shares.Select(share => parameter.Low + share * parameter.Span),
            .. decades.Select(share => bottom * Math.Pow(parameter.High / bottom, share)),
        ];
    }

    private List<double[]> Seeds(double[] values)
    {
        List<double[]> seeds = [];
        long limit = field.Budget.Spent + MostWorkForSeeds;
        bool isThorough = faces.IsComplete;
        foreach ((int index, double value) in values.Index())
        {
            if (index >= 3 && field.Budget.Spent > limit)
            {
                isThorough = false;
                break;
            }
            var search = new RootSearch(space, faces, value);
            search.SearchFaces(StartsPerSeed);
            List<Root> roots = search.Distinct();
            seeds.AddRange(roots.Where(root => root.IsIsolated && !root.IsDouble).Select(root => root.Point));
            metContinuum |= roots.Exists(root => !root.IsIsolated);
            isThorough &= !search.WasCutShort;
        }
        if (!isThorough)
            Warn(
                $"With {space.States.Length} states the model has too many possibilities to try them all, so it may have other branches.",
                "Those that are shown are right. A model with fewer groups or stages can be searched in full."
            );
        return seeds;
    }

    // Signed variables belong to every face, since zero is no boundary for them.
    private int[] FaceOf(double[] point) => Array.FindAll(space.States, state => point[state] != 0 || field.IsSigned[state]);

    private BranchTracer TracerOn(int[] face) => new(space, face, parameter, heights, MostWork);

    private void Follow(double[] seed, double[]? direction)
    {
        int[] face = FaceOf(seed);
        BranchTracer tracer = TracerOn(face);
        bool Holds(Branch branch) =>
            branch.Face.AsSpan().SequenceEqual(face)
            && branch.Points.Zip(branch.Points.Skip(1)).Any(step => tracer.Curve.IsBetween(seed, step.First.Point, step.Second.Point));
        if (branches.Exists(Holds))
            return;
        if (branches.Count >= MostBranches || field.Budget.Spent > MostWork)
        {
            Warn("There are too many branches to follow them all.", "Narrow the range, or use fewer groups.");
            return;
        }
        if (tracer.Curve.Tangent(seed, direction ?? tracer.Curve.AlongParameter) is not { } tangent)
        {
            WarnOfLoss(seed);
            return;
        }

        (List<BranchPoint> ahead, BranchEnd last) = tracer.From(seed, tangent);
        (List<BranchPoint> behind, BranchEnd first) =
            last == BranchEnd.ClosedLoop ? ([ahead[0]], last) : tracer.From(seed, Array.ConvertAll(tangent, part => -part));
        NoteEnd(face, behind, first);
        NoteEnd(face, ahead, last);
        List<BranchPoint> all = [.. behind.Skip(1).Reverse(), .. ahead];

        // A closed loop is made to start at a bifurcation, and not wherever its seed happened to lie.
        if (last == BranchEnd.ClosedLoop && all.FindIndex(point => point.Bifurcation is not null) is > 0 and var cut)
            all = [.. all[cut..], .. all[1..(cut + 1)]];
        if (all[0].Value > all[^1].Value)
            all.Reverse();
        branches.Add(new Branch(face, all, first == BranchEnd.Infinity || last == BranchEnd.Infinity));
        foreach (Bifurcation found in all.Select(point => point.Bifurcation).OfType<Bifurcation>())
            Record(found);
    }

    // A crossing is seen from both of its branches, and only the one that turns there can tell that it is a pitchfork.
    private void Record(Bifurcation found)
    {
        static bool IsCrossing(Bifurcation point) => point.Kind is BifurcationKind.Transcritical or BifurcationKind.Pitchfork;
        int known = points.FindIndex(other =>
            (other.Kind == found.Kind || (IsCrossing(other) && IsCrossing(found)))
            && other.Invaders.AsSpan().SequenceEqual(found.Invaders)
            && Coincide(other, found)
        );
        if (known < 0)
            points.Add(found);
        else if (found.Kind == BifurcationKind.Pitchfork)
            points[known] = points[known] with { Kind = found.Kind };
    }

    private bool Coincide(Bifurcation a, Bifurcation b) =>
        Math.Abs(a.Value - b.Value) < 1e-6 * parameter.Span
        && space.States.All(state => Math.Abs(a.Point[state] - b.Point[state]) <= 1e-3 * heights[state]);

    private void NoteEnd(int[] face, List<BranchPoint> half, BranchEnd end)
    {
        double[] last = half[^1].Point;
        if (end == BranchEnd.Lost)
            WarnOfLoss(last);
        if (end != BranchEnd.Boundary || parameter.IsNearEnd(last[^1]))
            return;
        int[] vanishing = Array.FindAll(face, state =>
            !field.IsSigned[state] && last[state] < 1e-5 * heights[state] && half.Count > 1 && last[state] < 0.99 * half[^2].Point[state]
        );
        if (!vanishing.Any(state => field.IsDrainable[state]))
            boundaryEnds.Add(new(BifurcationKind.Transcritical, faces.On(face.Except(vanishing), last)));
    }

    // Where the rates are 0/0, as when a population dies out, the branch on the boundary has no eigenvalues to show the meeting.
    private void AddEndsWithNoPartner()
    {
        foreach (Bifurcation end in boundaryEnds)
            if (!points.Exists(known => Coincide(known, end)))
                points.Add(end);
    }

    private void SwitchAt(Bifurcation crossing)
    {
        if (crossing.Kind is not (BifurcationKind.Transcritical or BifurcationKind.Pitchfork))
            return;
        if (crossing.Invaders.Length == 0)
        {
            double[] beside = [crossing.Value - 1e-3 * parameter.Span, crossing.Value + 1e-3 * parameter.Span];
            foreach (double[] seed in Seeds(Array.FindAll(beside, value => value > parameter.Low && value < parameter.High)))
                Follow(seed, null);
            return;
        }

        // The invaders are held at a trace, and the parameter is left free to find the value at which they persist.
        int[] face = [.. faces.Closure(FaceOf(crossing.Point).Concat(crossing.Invaders))];
        double[] normal = [.. face.Select(state => state == crossing.Invaders[0] ? 1.0 : 0), 0];
        foreach (double trace in (double[])[1e-5, 1e-8, 1e-11])
        {
            double[] guess = [.. crossing.Point];
            foreach (int state in face.Where(state => guess[state] == 0 && !field.IsSigned[state]))
                guess[state] = trace * heights[state];
            if (
                TracerOn(face).Curve.Correct(guess, normal, mostSteps: 60) is not { } seed
                || Math.Abs(seed[^1] - crossing.Value) > 1e-3 * parameter.Span
            )
                continue;
            if (Math.Abs(seed[^1] - crossing.Value) > 1e-9 * Math.Abs(crossing.Value) + 1e-20 * parameter.Span)
                crossing.IsBackward = seed[^1] > crossing.Value != crossing.InvadesAbove;
            if (seed[^1] > parameter.Low && seed[^1] < parameter.High)
                Follow(seed, normal);
            return;
        }
        Warn(
            $"No branch could be followed from the transcritical point at {parameter.Describe(crossing.Value)}.",
            "The invaders may grow without end there. Run the model on each side of that value to see."
        );
    }

    private Branch Reported(Branch branch) =>
        branch with
        {
            Points = branch.Points.ConvertAll(each => new BranchPoint(
                Reported(each.Point),
                each.IsStable,
                each.Bifurcation is { Invaders: [], Kind: BifurcationKind.Transcritical } own
                    ? points.Find(known => Coincide(known, own))
                    : each.Bifurcation
            )),
        };

    private double[] Reported(double[] point) => [.. space.Reported(point) ?? point[..^1], point[^1]];

    private void WarnOfGaps()
    {
        if (metContinuum)
            Warn("The model also has a continuum of equilibria, which is not shown.", "'kermack analyse' gives one point of it.");
        if (field.Jumps)
            Warn(
                "A rate jumps at a threshold. The model may come to rest on the threshold itself, which is not shown.",
                "Replace the jump with a steep but smooth function to follow those states too."
            );
    }

    private void WarnOfLoss(double[] point) =>
        Warn(
            $"A branch was lost at {parameter.Describe(point[^1])}, so the diagram may lack a part of it.",
            "A rate may jump or be undefined there. If not, try a narrower range around that value."
        );

    private void Warn(string message, string suggestion)
    {
        if (!warnings.Exists(known => known.Message == message))
            warnings.Add(new(ErrorCode.IncompleteSearch, null, message, suggestion));
    }

    private ComputationException NothingToFollow() =>
        metContinuum
            ? new(
                ErrorCode.NoAnswer,
                null,
                "The model has no isolated equilibrium to follow. Its resting states form a continuum, as when an epidemic "
                    + "burns out in a closed population.",
                "Births at a fixed rate, or waning immunity, give it one. For the epidemic threshold, use 'kermack solve' "
                    + "with --target \"r0 = 1\"."
            )
            : new(
                ErrorCode.NoAnswer,
                null,
                $"No equilibrium was found for {parameter.Name} from {Wording.Number(parameter.Low)} to {Wording.Number(parameter.High)}.",
                "Something may grow without end. Run the model to see."
            );

    private void RefuseWhatCannotBeFollowed()
    {
        if (field.ReadsFlowCounts)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                "A rate reads a cumulative count, so the compartments alone do not settle whether the model is at rest.",
                "Let the rate read a compartment or a variable instead."
            );
        if (space.States.Length > MostStates)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"Equilibria can be followed for up to {MostStates} states, and this model has {space.States.Length}.",
                "Use fewer groups or stages."
            );
        double[] elsewhere = field.RandomPoint(new Random(8), 1, 1);
        elsewhere[^1] = parameter.Low + 0.83 * parameter.Span;
        if (!space.Laws.TrueForAll(law => law.HoldsAt(field, elsewhere)))
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                $"The model conserves a total whose weights change with '{parameter.Name}', so its equilibria cannot be followed along it.",
                "Write one of the states in that total as a 'let' of the others."
            );
    }
}
