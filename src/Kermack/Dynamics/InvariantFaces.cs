using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>
/// The sets of states that can be occupied while all the others stay empty. The empty ones form a siphon: nothing fills them from
/// outside. Every equilibrium lies inside one such face, so searching each in turn finds those on the boundary too.
/// </summary>
internal sealed class InvariantFaces
{
    private const int MostClosedSets = 2000,
        MostLoneSeeds = 50;
    private const long MostWork = 30_000_000;

    private readonly StateSpace space;
    private readonly VectorField field;
    private readonly double[][] probes;
    private readonly int[] lasting;

    public InvariantFaces(StateSpace space)
    {
        (this.space, field) = (space, space.Field);
        var random = new Random(4);
        probes = [field.RandomPoint(random, 1, 1), field.RandomPoint(random, 1e-7, 2), field.RandomPoint(random, 1e3, 4)];

        // Some flows stop only when a count is high, as births at max(1 - x, 0) do.
        if (field.IsPiecewise)
            probes = [.. probes, field.RandomPoint(random, 1e6, 1)];
        lasting = [.. space.States.Except(TransientStates())];

        // A large model has too many faces, so those on which whole compartments are empty come first.
        List<int[]> closed = [lasting];
        int[][] families = [.. lasting.GroupBy(FamilyOf).Select(family => family.ToArray())];
        IsComplete = Enumerate(families, closed);
        if (families.Length < lasting.Length && !IsAffine(lasting))
            IsComplete = Enumerate([.. lasting.Select(state => new[] { state })], closed);
        All = [.. closed.DistinctBy(Key).Where(CanHoldEquilibrium)];
    }

    /// <summary>The faces that may have an equilibrium inside, each as its occupied states in order.</summary>
    public List<int[]> All { get; }

    /// <summary>False if there were too many to list.</summary>
    public bool IsComplete { get; }

    /// <summary>The states that may be occupied at an equilibrium.</summary>
    public int[] Largest => lasting;

    /// <summary>The name of the compartment or variable that a state belongs to, without its groups.</summary>
    public string FamilyOf(int state) =>
        state < field.Model.PeopleStates
            ? field.Model.CompartmentOf(state).Cell.Family
            : field.Model.Variables[state - field.Model.PeopleStates].Cell.Family;

    /// <summary>The smallest invariant face that has some states.</summary>
    public int[] Closure(IEnumerable<int> occupied)
    {
        bool[] isOccupied = new bool[field.Size];
        List<int> face = [.. occupied.Distinct()],
            filled = [.. face];
        do
        {
            foreach (int state in filled)
                isOccupied[state] = true;
            filled.Clear();
            foreach (int state in space.States)
                if (!isOccupied[state])
                    filled.Add(state);

            // A flow with a threshold may be off at an equilibrium, so it counts only if it is on at every probe.
            for (int probe = 0; probe < (field.IsPiecewise ? probes.Length : 1); probe++)
            {
                field.Evaluate(On(face, probes[probe]));
                filled.RemoveAll(state => field.Tape.Value(state) == 0 || field.Rests(state, 1e-14));
            }
            face.AddRange(filled);
        } while (filled.Count > 0);
        face.Sort();
        return [.. face];
    }

    /// <summary>Whether the equations are linear on a face, so that its equilibria form one convex set.</summary>
    public bool IsAffine(int[] face)
    {
        double[] SlopesAt(double[] point)
        {
            field.Evaluate(On(face, point));
            return Array.ConvertAll(space.States, field.Tape.Value);
        }
        return !field.IsPiecewise && Array.TrueForAll(probes[1..], other =>
            {
                double[] first = SlopesAt(probes[0]),
                    second = SlopesAt(other),
                    middle = SlopesAt([.. other.Select((value, i) => (value + probes[0][i]) / 2)]);
                return Enumerable
                    .Range(0, middle.Length)
                    .All(i => Math.Abs(first[i] + second[i] - 2 * middle[i]) <= 1e-13 * field.Tape.Magnitude(space.States[i]));
            });
    }

    /// <summary>A copy of a point with the states off a face emptied, and the tallies as at the start.</summary>
    public double[] On(IEnumerable<int> face, double[] point)
    {
        double[] masked = [.. field.Start];
        masked[^1] = point[^1];
        foreach (int state in space.States)
            masked[state] = 0;
        foreach (int state in face)
            masked[state] = point[state];
        return masked;
    }

    private static string Key(int[] face) => string.Join(',', face);

    // Breadth first from the smallest face, occupying one more seed at a time. False if it had to stop.
    private bool Enumerate(int[][] seeds, List<int[]> closed)
    {
        long limit = field.Budget.Spent + MostWork * (seeds.Length < lasting.Length ? 10 : 1);
        HashSet<int> allowed = [.. lasting];
        HashSet<string> seen = [];
        int next = closed.Count;
        void Visit(IEnumerable<int> occupied)
        {
            int[] face = Closure(occupied);
            field.Budget.Spend(20 * face.Length);
            if (Array.TrueForAll(face, allowed.Contains) && seen.Add(Key(face)))
                closed.Add(face);
        }
        Visit([]);

        // Where one state can stop the inflow of another, a face need not contain the smallest one.
        foreach (int[] seed in field.IsPiecewise && seeds.Length <= MostLoneSeeds ? seeds : [])
            Visit(seed);
        for (; next < closed.Count; next++)
        {
            foreach (int[] seed in seeds)
            {
                if (seen.Count > MostClosedSets || field.Budget.Spent > limit)
                    return false;
                if (!Array.TrueForAll(seed, state => Array.BinarySearch(closed[next], state) >= 0))
                    Visit(closed[next].Concat(seed));
            }
        }
        return true;
    }

    // Each population needs somewhere to be, and no state may have terms of one sign only.
    private bool CanHoldEquilibrium(int[] face)
    {
        if (space.Laws.Exists(law => space.IsPopulation(law) && !Array.Exists(law.States, state => Array.BinarySearch(face, state) >= 0)))
            return false;
        if (field.IsPiecewise || Array.Exists(face, state => field.IsSigned[state]))
            return true;
        List<int> oneSided = [.. face];
        foreach (double[] probe in probes)
        {
            field.Evaluate(On(face, probe));
            oneSided.RemoveAll(state => field.Tape.Value(state) == 0 || Math.Abs(field.Tape.Value(state)) != field.Tape.Magnitude(state));
        }
        return oneSided.Count == 0;
    }

    // A steady flux must go round a cycle, which may pass through the outside world. So a state that loses people at a constant rate
    // along a flow on no cycle is empty at every equilibrium, as I is in a closed SIR model.
    private IEnumerable<int> TransientStates()
    {
        int outside = field.Size;
        List<int>[] successors = [.. Enumerable.Range(0, outside + 1).Select(_ => new List<int>())];
        var leaks = new List<(int From, int To)>();
        foreach (Transition transition in field.Model.Transitions)
        {
            Expr rate = field.WithNumbers[transition.Rate];
            if (rate.Is(0))
                continue;
            Term[] changes = Array.FindAll(transition.Changes, change => field.IsLive[change.State]);
            bool isMove = changes is [var a, var b] && a.Count == -b.Count;
            foreach (Term change in changes)
            {
                if (change.Count > 0 && !isMove)
                    successors[outside].Add(change.State);
                if (change.Count > 0)
                    continue;
                int to = isMove ? Array.Find(changes, other => other.Count > 0).State : outside;
                successors[change.State].Add(to);
                if (transition.PerPerson && rate.Op == Op.Constant)
                    leaks.Add((change.State, to));
            }
        }
        int[] component = StrongComponents.Of(successors);
        return leaks.Where(leak => component[leak.From] != component[leak.To]).Select(leak => leak.From);
    }
}
