using System.Globalization;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>R0 as a formula in the model's parameters: the next-generation matrix again, by algebra.</summary>
internal static class R0Formula
{
    private const int MostStates = 70,
        MostPopulations = 6,
        Longest = 160;

    /// <param name="model">A frozen model.</param>
    /// <param name="infection">Its infection.</param>
    /// <param name="populations">Its populations.</param>
    /// <param name="r0">The number, which the formula must give.</param>
    /// <param name="evaluate">Reads a formula as the model's language would.</param>
    public static string For(CheckedModel model, Infection infection, Populations populations, double r0, Func<string, double> evaluate)
    {
        int[] states = [.. Enumerable.Range(0, model.StateCount).Where(infection.Carries)];
        if (states.Length <= MostStates && populations.All.Count <= MostPopulations)
        {
            Product[,] next = NextGeneration(model, infection, populations, states);
            foreach (string formula in Candidates(next).Select(candidate => candidate.ToString()).Where(text => text.Length <= Longest))
            {
                if (!(Math.Abs(evaluate(formula) - r0) <= 1e-9 * r0))
                    continue;
                return double.TryParse(formula, CultureInfo.InvariantCulture, out _)
                    ? throw new NoSuchFigureException("R0 depends on no parameter.")
                    : formula;
            }
        }
        throw new NoSuchFigureException("There is no short formula.");
    }

    private static Product[,] NextGeneration(CheckedModel model, Infection infection, Populations populations, int[] states)
    {
        Dictionary<int, string> names = model
            .Parameters.Where(parameter => parameter.Value.Op == Op.Parameter)
            .DistinctBy(parameter => parameter.Value.Index)
            .ToDictionary(parameter => parameter.Value.Index, parameter => parameter.Name);
        Expr[] counts = populations.AllSusceptible(population => population.Size(model));
        Walk<double> atStart = Reference.WithParameters(model.Values);
        Walk<double> value = model.At([.. counts.Select((count, i) => infection.Carries(i) ? 1e-40 : atStart[count])]);
        Walk<Product>? convert = null;
        convert = Product.Converter(
            leaf =>
                leaf.Op switch
                {
                    Op.State => convert![counts[leaf.Index]],
                    Op.Parameter => names.TryGetValue(leaf.Index, out string? name)
                        ? Product.Named(name)
                        : Product.Of(model.Values[leaf.Index]),
                    _ => Product.Of(0),
                },
            value
        );

        // Column j of each matrix says what one unit of state j does.
        int n = states.Length;
        Product[,] births = Zeros(n, n),
            losses = Zeros(n, n);
        for (int j = 0; j < n; j++)
        {
            Walk<Expr> by = Derivative.By(Op.State, states[j]);
            foreach (Transition transition in model.Transitions)
            {
                foreach (Term change in transition.Changes.Where(change => infection.Carries(change.State)))
                {
                    int i = Array.IndexOf(states, change.State);
                    Product rate = Product.Of(change.Count) * convert[by[transition.Flux]];
                    if (infection.NewCases(transition) > 0 && change.Count > 0 && infection.IsCase(change.State))
                        births[i, j] += rate;
                    else
                        losses[i, j] -= rate;
                }
            }
            foreach (Variable variable in model.Variables.Where(variable => infection.Carries(variable.State)))
                losses[Array.IndexOf(states, variable.State), j] -= convert[by[variable.Slope]];
        }

        int[] entries = [.. Enumerable.Range(0, n).Where(i => Enumerable.Range(0, n).Any(j => !births[i, j].IsZero))];
        Product[,] stays = Solve(losses, entries),
            next = Zeros(entries.Length, entries.Length);
        for (int i = 0; i < entries.Length; i++)
            for (int j = 0; j < entries.Length; j++)
                for (int k = 0; k < n; k++)
                    next[i, j] += births[entries[i], k] * stays[k, j];
        return next;
    }

    // The spectral radius of the shapes that are common: one kind of case or rank one, separate strains, and any two kinds.
    private static IEnumerable<Product> Candidates(Product[,] next)
    {
        int n = next.GetLength(0);
        Product[] diagonal = [.. Enumerable.Range(0, n).Select(i => next[i, i])];
        Product trace = diagonal.Aggregate(Product.Of(0), (sum, each) => sum + each);
        yield return trace;
        yield return Product.Named(
            $"max({string.Join(", ", diagonal.Select(each => each.ToString()).Distinct().Concat(n < 2 ? ["0", "0"] : []))})"
        );
        Product loops = Enumerable
            .Range(0, n)
            .SelectMany(i => Enumerable.Range(0, i).Select(j => next[i, j] * next[j, i]))
            .Aggregate(Product.Of(0), (sum, each) => sum + each);
        yield return loops.Root();
        if (n == 2)
            yield return (trace + ((diagonal[0] - diagonal[1]) * (diagonal[0] - diagonal[1]) + Product.Of(4) * loops).Root())
                / Product.Of(2);
    }

    // Gauss-Jordan elimination for some columns of the inverse. A state's own loss is never zero, so it needs no pivoting.
    private static Product[,] Solve(Product[,] matrix, int[] columns)
    {
        int n = matrix.GetLength(0);
        Product[,] result = Zeros(n, columns.Length);
        for (int c = 0; c < columns.Length; c++)
            result[columns[c], c] = Product.Of(1);
        for (int k = 0; k < n; k++)
        {
            if (matrix[k, k].IsZero)
                continue;
            foreach (int i in Enumerable.Range(0, n).Where(i => i != k && !matrix[i, k].IsZero))
            {
                Product multiple = matrix[i, k] / matrix[k, k];
                for (int j = k; j < n; j++)
                    matrix[i, j] -= multiple * matrix[k, j];
                for (int c = 0; c < columns.Length; c++)
                    result[i, c] -= multiple * result[k, c];
            }
        }
        for (int i = 0; i < n; i++)
            for (int c = 0; c < columns.Length; c++)
                result[i, c] = matrix[i, i].IsZero ? Product.Of(0) : result[i, c] / matrix[i, i];
        return result;
    }

    private static Product[,] Zeros(int rows, int columns)
    {
        var matrix = new Product[rows, columns];
        Product zero = Product.Of(0);
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++)
                matrix[i, j] = zero;
        return matrix;
    }
}
