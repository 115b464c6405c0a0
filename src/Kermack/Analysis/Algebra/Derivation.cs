using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>The next-generation method again, by algebra. Its R0 is trusted only if it has the value that the numbers gave.</summary>
internal sealed class Derivation
{
    private const int MostStates = 70,
        MostPopulations = 6,
        LongestFormula = 260,
        LongestSingleFraction = 60;

    private readonly int[] entries;

    private Derivation(Analyst analyst, IReadOnlyDictionary<Expr, string> names)
    {
        (CheckedModel model, Infection infection) = (analyst.DiseaseFree.Model, analyst.Infection);
        States = [.. Enumerable.Range(0, model.StateCount).Where(infection.Carries)];
        DiseaseFree = new SymbolicDiseaseFreeState(analyst.DiseaseFree, names);
        MemoizedVisitor<double> value = model.At([.. analyst.DiseaseFree.State.Select((count, i) => infection.Carries(i) ? 1e-40 : count)]);
        MemoizedVisitor<Formula> convert = FormulaConverter.For(model, names, each => DiseaseFree[each], value);

        // Column j of each matrix says what one unit of state j does.
        int n = States.Length;
        (Births, Losses) = (Zeros(n, n), Zeros(n, n));
        Transition[] relevant = [.. model.Transitions.Where(each => each.Changes.Any(change => infection.Carries(change.State)))];
        for (int j = 0; j < n; j++)
        {
            MemoizedVisitor<Expr> by = Derivative.By(Op.State, States[j]);
            foreach (Transition transition in relevant)
            {
                foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
                {
                    int i = Array.IndexOf(States, change.State);
                    Formula rate = change.Count * convert[by[transition.Flux]];
                    if (infection.NewCases(transition) > 0 && change.Count > 0 && infection.IsCase(change.State))
                        Births[i, j] += rate;
                    else
                        Losses[i, j] -= rate;
                }
            }
            foreach (Variable variable in model.Variables.Where(variable => infection.Carries(variable.State)))
            {
                (Expr newInfections, Expr others) = infection.Split(variable);
                int i = Array.IndexOf(States, variable.State);
                (Births[i, j], Losses[i, j]) = (convert[by[newInfections]], -1 * convert[by[others]]);
            }
        }
        entries = [.. Enumerable.Range(0, n).Where(i => Enumerable.Range(0, n).Any(j => !Births[i, j].IsZero))];
        double r0 = analyst.Numbers["r0"].Value;
        bool IsRight(Formula each) =>
            Math.Abs(each.Value - r0) <= (DiseaseFree.IsRounded ? 3e-4 : 1e-9) * r0 && each.ToString().Length <= LongestFormula;
        LazyResult<Formula[]> whole = new(() => [.. SpectralRadii(NextGeneration(entries, entries)).Where(IsRight)]);
        R0 = whole.Reason is null ? whole.Value.FirstOrDefault() : null;

        // A long formula reads better as a term for each infectious state, as papers give it.
        if (
            !(R0?.ToString().Length <= LongestSingleFraction)
            && ByRoute() is { } routes
            && IsRight(routes)
            && !(routes.ToString().Length > 1.6 * R0?.ToString().Length)
        )
            R0 = routes;
    }

    /// <summary>The infected states, which number the rows and columns.</summary>
    public int[] States { get; }

    public SymbolicDiseaseFreeState DiseaseFree { get; }

    /// <summary>F, the rates of new infections.</summary>
    public Formula[,] Births { get; }

    /// <summary>V, all other rates.</summary>
    public Formula[,] Losses { get; }

    /// <summary>Null if no short formula was found.</summary>
    public Formula? R0 { get; }

    /// <summary>In terms of the parameters. Those that others define are spelled out if that makes R0 shorter.</summary>
    public static Derivation InParameters(Analyst analyst)
    {
        _ = analyst.Numbers["r0"].Value;
        if (analyst.IsPeriodic)
            throw new NoSuchFigureException("The periodic R0 has no formula.");
        if (
            Enumerable.Range(0, analyst.Model.StateCount).Count(analyst.Infection.Carries) > MostStates
            || analyst.Populations.All.Count > MostPopulations
        )
            throw new NoSuchFigureException("There is no short formula.");
        ParameterInfo[] all = [.. analyst.Model.Parameters.Where(each => each.Value.Op != Op.Constant).DistinctBy(each => each.Value)],
            plain = Array.FindAll(all, each => each.Value.IsLeaf);
        LazyResult<Derivation>[] ways =
        [
            .. new[] { all, plain }
                .DistinctBy(named => named.Length)
                .Select(named => new LazyResult<Derivation>(() => new(analyst, named.ToDictionary(each => each.Value, each => each.Name)))),
        ];
        return ways.MinBy(way =>
            way.Reason is not null ? int.MaxValue
            : way.Value.R0 is { IsNumber: false } r0 ? r0.ToString().Length
            : LongestFormula + 1
        )!.Value;
    }

    /// <summary>With every parameter as its value, for when the formulas are too long.</summary>
    public static Derivation InNumbers(Analyst analyst) => new(analyst, new Dictionary<Expr, string>());

    /// <summary>R0 as the model's language would read it.</summary>
    public string R0Text() =>
        R0 is null || !DiseaseFree.IsSolved ? throw new NoSuchFigureException("There is no short formula.")
        : R0.IsNumber ? throw new NoSuchFigureException("R0 depends on no parameter.")
        : R0.ToString();

    /// <summary>Some rows and columns of F V⁻¹.</summary>
    public Formula[,] NextGeneration(int[] rows, int[] columns)
    {
        Formula[,] stays = Solve((Formula[,])Losses.Clone(), columns),
            next = Zeros(rows.Length, columns.Length);
        for (int i = 0; i < rows.Length; i++)
            for (int j = 0; j < columns.Length; j++)
                for (int k = 0; k < States.Length; k++)
                    next[i, j] += Births[rows[i], k] * stays[k, j];
        return next;
    }

    // The trace of the next-generation matrix, which is its radius if it has rank one, with a term for each state that infects.
    private Formula? ByRoute()
    {
        Formula[,] stays = Solve((Formula[,])Losses.Clone(), entries);
        Formula[] terms =
        [
            .. Enumerable
                .Range(0, States.Length)
                .Select(k => entries.Index().Aggregate((Formula)0, (sum, entry) => sum + Births[entry.Item, k] * stays[k, entry.Index]))
                .Where(term => !term.IsZero),
        ];
        return terms.Length < 2 ? null : Formula.Of(new FunctionCall("+", terms, terms.Sum(term => term.Value)));
    }

    // Strains that do not feed each other have a radius each, and R0 is the greatest.
    private static IEnumerable<Formula> SpectralRadii(Formula[,] next)
    {
        int n = next.GetLength(0);
        double[,] pattern = new double[n, n],
            values = new double[n, n];
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                (pattern[i, j], values[i, j]) = (next[i, j].IsZero ? 0 : 1, Math.Max(0, next[i, j].Value));
        var radii = new List<Formula>();
        foreach (int[] members in Perron.Classes(pattern))
        {
            double[,] part = new double[members.Length, members.Length];
            foreach ((int i, int row) in members.Index())
                foreach ((int j, int column) in members.Index())
                    part[i, j] = values[row, column];
            double root = Perron.Root(part);
            if (CommonShapes(next, members).FirstOrDefault(each => Math.Abs(each.Value - root) <= 1e-10 * root) is not { } radius)
                yield break;
            radii.Add(radius);
        }
        Formula[] distinct = [.. radii.Where(each => !each.IsZero).DistinctBy(each => each.ToString())];
        yield return distinct.Length < 2
            ? distinct.FirstOrDefault(0)
            : Formula.Of(new FunctionCall("max", distinct, distinct.Max(each => each.Value)));
    }

    // The radius of a matrix of rank one, of one that passes between hosts and vectors, and of any with two rows.
    private static IEnumerable<Formula> CommonShapes(Formula[,] next, int[] members)
    {
        (int I, int J)[] pairs = [.. members.SelectMany(i => members.Where(j => j < i).Select(j => (i, j)))];
        Formula Total(IEnumerable<Formula> terms) => terms.Aggregate((Formula)0, (sum, each) => sum + each);
        Formula trace = Total(members.Select(i => next[i, i]));

        // A shape must hold by algebra, and not just at these values.
        if (pairs.All(each => (next[each.I, each.I] * next[each.J, each.J] - next[each.I, each.J] * next[each.J, each.I]).IsZero))
            yield return trace;
        Formula loops = Total(pairs.Select(each => next[each.I, each.J] * next[each.J, each.I]));
        if (trace.IsZero)
            yield return loops.SquareRoot();
        if (members is [int a, int b])
            yield return (trace + ((next[a, a] - next[b, b]).Raised(2) + 4 * loops).ReducedSquareRoot()) / 2;
    }

    // Gauss-Jordan elimination for some columns of the inverse. A state's own loss is never zero, so it needs no pivoting.
    private static Formula[,] Solve(Formula[,] matrix, int[] columns)
    {
        int n = matrix.GetLength(0);
        Formula[,] result = Zeros(n, columns.Length);
        for (int c = 0; c < columns.Length; c++)
            result[columns[c], c] = 1;
        for (int k = 0; k < n; k++)
        {
            foreach (int i in Enumerable.Range(0, n).Where(i => i != k && !matrix[i, k].IsZero && !matrix[k, k].IsZero))
            {
                Formula multiple = matrix[i, k] / matrix[k, k];
                for (int j = k; j < n; j++)
                    matrix[i, j] -= multiple * matrix[k, j];
                for (int c = 0; c < columns.Length; c++)
                    result[i, c] -= multiple * result[k, c];
            }
        }
        for (int i = 0; i < n; i++)
            for (int c = 0; c < columns.Length; c++)
                result[i, c] = matrix[i, i].IsZero ? 0 : result[i, c] / matrix[i, i];
        return result;
    }

    private static Formula[,] Zeros(int rows, int columns)
    {
        var matrix = new Formula[rows, columns];
        Formula zero = 0;
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++)
                matrix[i, j] = zero;
        return matrix;
    }
}
