namespace Kermack.Numerics;

/// <summary>The dominant eigenvalue of a matrix that has no negative entry off its diagonal, which is always real.</summary>
internal static class Perron
{
    /// <summary>The groups of indices that all lead to each other through entries that are not zero.</summary>
    public static List<int[]> Classes(double[,] matrix)
    {
        int n = matrix.GetLength(0);
        var classes = new List<int[]>();
        var placed = new HashSet<int>();
        foreach (int first in Enumerable.Range(0, n).Where(index => !placed.Contains(index)))
        {
            HashSet<int> ahead = Reach(n, [first], (from, to) => matrix[to, from] != 0 && !placed.Contains(to));
            classes.Add([.. Reach(n, [first], (from, to) => matrix[from, to] != 0 && ahead.Contains(to)).Order()]);
            placed.UnionWith(classes[^1]);
        }
        return classes;
    }

    /// <summary>The indices below n that some steps lead to, the starting ones included.</summary>
    public static HashSet<int> Reach(int n, IEnumerable<int> start, Func<int, int, bool> leads) =>
        Reach(start, from => Enumerable.Range(0, n).Where(to => leads(from, to)));

    /// <summary>The same, given where each index leads.</summary>
    public static HashSet<int> Reach(IEnumerable<int> start, Func<int, IEnumerable<int>> next)
    {
        HashSet<int> reached = [.. start];
        var pending = new Stack<int>(reached);
        while (pending.TryPop(out int from))
            foreach (int to in next(from).Where(reached.Add))
                pending.Push(to);
        return reached;
    }

    public static double Root(double[,] matrix) => Classes(matrix).Max(members => Of(members, (i, j) => matrix[i, j]).Root);

    /// <summary>
    /// The root and its positive right vector within one class, by Noda's iteration: inverse iteration from above,
    /// which brackets the root at every step.
    /// </summary>
    public static (double Root, double[] Vector) Of(int[] members, Func<int, int, double> entry)
    {
        int n = members.Length;
        double[] vector = [.. members.Select(_ => 1.0)],
            sums = [.. members.Select(i => members.Sum(j => entry(i, j)))];
        double above = sums.Max(),
            below = sums.Min(),
            scale = members.Max(i => Math.Abs(entry(i, i))) + Math.Abs(above);
        var lu = new DenseLu(n);
        for (int round = 0; round < 1000 && above - below > 4e-16 * Math.Min(scale, 100 * Math.Abs(above) + 1e-3 * scale); round++)
        {
            for (int i = 0; i < n; i++)
                for (int j = 0; j < n; j++)
                    lu.Matrix[i * n + j] = (i == j ? above : 0) - entry(members[i], members[j]);
            double[] next = [.. vector];
            if (!lu.Factor())
                break;
            lu.Solve(next);

            // Only rounding can make the solution negative, and then the root is reached.
            double largest = next.MaxBy(Math.Abs),
                shift = above;
            if (!double.IsFinite(largest))
                break;
            double[] ratios = [.. vector.Zip(next, (old, fresh) => old / fresh)];
            vector = [.. next.Select(value => value / largest)];
            if (!(ratios.Min() > 0) || shift - ratios.Min() == shift)
                break;
            (above, below) = (shift - ratios.Min(), shift - ratios.Max());
        }
        return (above, vector);
    }
}
