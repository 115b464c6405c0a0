using System.Collections.Concurrent;
using System.Numerics;
using Kermack.Diagnostics;
using Kermack.Sharing;

namespace Kermack.Inference;

/// <summary>
/// Drives searches and chains when the work is shared or saved. A piece is the answers to a stretch of one group's trials. Any
/// other rank, or a later run, brings that group to the same state by feeding it those answers, so no search need pack its own.
/// </summary>
internal sealed class SharedSearches
{
    private const int MostGroups = 4096;

    // Begins each piece, and goes up whenever a search comes to ask for other trials. The first release wrote none.
    private const ulong Revision = 0x4B45524D_00000002;

    private readonly Likelihood likelihood;
    private readonly FittingProblem problem;
    private readonly List<IEnumerator<LikelihoodEvaluation>>[] groups;
    private readonly ConcurrentBag<Action<IReadOnlyList<LikelihoodEvaluation>>> evaluators = [];
    private readonly int stretch;
    private readonly string stage;

    private SharedSearches(Likelihood likelihood, IReadOnlyList<IEnumerable<LikelihoodEvaluation>> searches, string stage)
    {
        (this.likelihood, problem, this.stage) = (likelihood, likelihood.Problem, stage);
        int size = Math.Max(likelihood.Width, (searches.Count + MostGroups - 1) / MostGroups);
        groups = [.. searches.Select(search => search.GetEnumerator()).Chunk(size).Select(group => group.ToList())];
        stretch = likelihood.Width > 1 ? Math.Clamp(8192 / problem.Model.Checked.StateCount, 16, 2048) : 64;
    }

    public static void Run(
        Likelihood likelihood,
        IReadOnlyList<IEnumerable<LikelihoodEvaluation>> searches,
        ProcessGroup processes,
        string stage
    )
    {
        var shared = new SharedSearches(likelihood, searches, stage);
        while (Array.FindAll(shared.groups, group => group.Count > 0) is { Length: > 0 } active)
            shared.Advance(active, processes);
    }

    // Tells whether a rank's own trials are the ones that were answered.
    private static uint Checksum(uint sum, LikelihoodEvaluation evaluation) =>
        evaluation.Point.Aggregate(BitOperations.Crc32C(sum, evaluation.Seed), (crc, u) =>
            BitOperations.Crc32C(crc, BitConverter.DoubleToUInt64Bits(u))
        );

    private static ComputationException Diverged() =>
        new(
            ErrorCode.CannotRead,
            null,
            "Part of this fit was computed on a machine that rounds differently, so it cannot be carried on here.",
            "Use nodes with one kind of processor and one system library, for all the ranks and for the checkpoint."
        );

    private void Advance(List<IEnumerator<LikelihoodEvaluation>>[] active, ProcessGroup processes)
    {
        bool[] isComputedHere = new bool[active.Length];
        byte[] Compute(int group)
        {
            Packer answers = new Packer().Value(Revision);
            Action<IReadOnlyList<LikelihoodEvaluation>> evaluate = evaluators.TryTake(out Action<IReadOnlyList<LikelihoodEvaluation>>? idle)
                ? idle
                : likelihood.Evaluator();
            Step(active[group], trials =>
            {
                evaluate(trials);
                answers.Value(trials.Aggregate(0u, Checksum));
                trials.ForEach(evaluation => Pack(evaluation, answers));
            });
            evaluators.Add(evaluate);
            isComputedHere[group] = true;
            return answers.Finish();
        }
        string name = FormattableString.Invariant($"{stage} {active.Length} {stretch}");
        bool isNewer = stage != Likelihood.OrdinaryStage;
        byte[][] pieces = processes.Gather(name, active.Length, Compute, problem.Workers.Threads, problem.Workers.Cancellation, isNewer);
        problem.Each(active.Length, group => isComputedHere[group] || Replay(active[group], pieces[group]));
    }

    // An earlier release's answers are used for as long as they are to the trials that are asked now. The rest are computed afresh.
    private bool Replay(List<IEnumerator<LikelihoodEvaluation>> group, byte[] piece)
    {
        var answers = new Unpacker(piece);
        ulong first = piece.Length < sizeof(ulong) ? 0 : BitConverter.ToUInt64(piece);
        bool isCurrent = first == Revision,
            matches = true;
        if (first >> 32 == Revision >> 32)
            answers.Value<ulong>();
        Action<IReadOnlyList<LikelihoodEvaluation>>? evaluate = null;
        Step(group, trials =>
        {
            matches = matches && answers.HasMore && answers.Value<uint>() == trials.Aggregate(0u, Checksum);
            if (matches)
                trials.ForEach(evaluation => Take(evaluation, answers));
            else
                (evaluate ??= isCurrent ? throw Diverged() : likelihood.Evaluator())(trials);
        });
        return isCurrent && answers.HasMore ? throw Diverged() : true;
    }

    private void Step(List<IEnumerator<LikelihoodEvaluation>> group, Action<List<LikelihoodEvaluation>> answer)
    {
        for (int step = 0; step < stretch && group.RemoveAll(search => !search.MoveNext()) >= 0 && group.Count > 0; step++)
        {
            problem.Workers.Cancellation.ThrowIfCancellationRequested();
            answer(group.ConvertAll(search => search.Current));
        }
    }

    private static void Pack(LikelihoodEvaluation evaluation, Packer into)
    {
        into.Value(evaluation.Value)
            .Value(evaluation.Failure is not null)
            .Numbers([evaluation.Thinnest.Count])
            .Whole(evaluation.Thinnest.Row);
        if (evaluation.NeedsSlopes)
            into.Numbers(evaluation.Gradient).Numbers(evaluation.Information);
    }

    private void Take(LikelihoodEvaluation evaluation, Unpacker from)
    {
        evaluation.Value = from.Value<double>();
        evaluation.Failure = from.Value<bool>() ? () => Explain(evaluation) : null;
        evaluation.Thinnest = (from.Numbers(1)[0], (int)from.Whole());
        if (!evaluation.NeedsSlopes)
            return;
        from.Numbers(evaluation.Gradient);
        from.Numbers(evaluation.Information);
    }

    // A reason is seldom wanted, so the trial is made again to find it.
    private KermackException Explain(LikelihoodEvaluation evaluation)
    {
        var again = new LikelihoodEvaluation(evaluation.Point, evaluation.NeedsSlopes) { Seed = evaluation.Seed };
        likelihood.Evaluator()([again]);
        return again.Failure?.Invoke() ?? Diverged();
    }
}
