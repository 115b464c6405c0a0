using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Dynamics;

/// <summary>
/// Left-looking sparse LU factors with threshold pivoting. The columns are taken in minimum-degree order, which is worked out from
/// the first matrix, so later ones should have the same pattern.
/// </summary>
internal sealed class SparseLu(int size, WorkBudget budget)
{
    private const double PivotThreshold = 0.01;
    private const long MostWork = 2_000_000_000;

    private readonly int[] lastInColumn = new int[size],
        stepOfRow = new int[size],
        rowOfStep = new int[size],
        upperStarts = new int[size + 1],
        lowerStarts = new int[size],
        touched = new int[size],
        touchedAt = new int[size];
    private readonly double[] pivots = new double[size],
        dense = new double[size];
    private readonly ulong[] pendingSteps = new ulong[size / 64 + 1];
    private Entry[] entries = new Entry[8 * size + 8],
        factors = new Entry[8 * size + 8];
    private int entryCount = 1;
    private int[]? order;

    public void Clear()
    {
        Array.Clear(lastInColumn);
        entryCount = 1;
    }

    /// <summary>Adds to an entry of the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int column, double value)
    {
        if (entryCount == entries.Length)
            Array.Resize(ref entries, 2 * entryCount);
        entries[entryCount] = new Entry(row, lastInColumn[column], value);
        lastInColumn[column] = entryCount++;
    }

    /// <summary>False if the matrix is singular, is not finite, or fills in too much to be factored in a few seconds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor()
    {
        order ??= MinimumDegreeOrder();
        for (int i = 0; i < size; i++)
            (stepOfRow[i], touchedAt[i], dense[i]) = (-1, -1, 0);
        int stored = 0;
        long work = entryCount;
        for (int step = 0; step < size; step++)
        {
            if (stored + size > factors.Length)
                Array.Resize(ref factors, 2 * factors.Length);
            int count = 0;
            for (int at = lastInColumn[order[step]]; at != 0; at = entries[at].Previous)
                Scatter(entries[at].Row, entries[at].Value, step, ref count);
            for (int word = 0; word <= step / 64; word++)
            {
                while (pendingSteps[word] != 0)
                {
                    int earlier = 64 * word + BitOperations.TrailingZeroCount(pendingSteps[word]);
                    pendingSteps[word] &= pendingSteps[word] - 1;
                    double above = dense[rowOfStep[earlier]];
                    dense[rowOfStep[earlier]] = 0;
                    if (above == 0)
                        continue;
                    factors[stored++] = new Entry(rowOfStep[earlier], 0, above);
                    for (int at = lowerStarts[earlier]; at < upperStarts[earlier + 1]; at++)
                        Scatter(factors[at].Row, -above * factors[at].Value, step, ref count);
                    work += upperStarts[earlier + 1] - lowerStarts[earlier];
                }
            }

            int pivot = -1;
            double largest = 0;
            for (int i = 0; i < count; i++)
                if (Math.Abs(dense[touched[i]]) > largest)
                    (pivot, largest) = (touched[i], Math.Abs(dense[touched[i]]));
            if (pivot < 0 || double.IsInfinity(largest) || work > MostWork)
            {
                budget.Spend(work);
                return false;
            }
            if (stepOfRow[order[step]] < 0 && Math.Abs(dense[order[step]]) >= PivotThreshold * largest)
                pivot = order[step];
            (stepOfRow[pivot], rowOfStep[step], pivots[step], dense[pivot], lowerStarts[step]) = (step, pivot, dense[pivot], 0, stored);
            for (int i = 0; i < count; i++)
            {
                if (dense[touched[i]] != 0)
                    factors[stored++] = new Entry(touched[i], 0, dense[touched[i]] / pivots[step]);
                dense[touched[i]] = 0;
            }
            upperStarts[step + 1] = stored;
        }
        budget.Spend(work / 2 + 4 * size);
        return true;
    }

    /// <summary>Replaces the right-hand side with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] x)
    {
        Array.Copy(x, dense, size);
        for (int step = 0; step < size; step++)
            for (int at = lowerStarts[step]; at < upperStarts[step + 1]; at++)
                dense[factors[at].Row] -= factors[at].Value * dense[rowOfStep[step]];
        for (int step = size - 1; step >= 0; step--)
        {
            double solved = x[order![step]] = dense[rowOfStep[step]] / pivots[step];
            for (int at = upperStarts[step]; at < lowerStarts[step]; at++)
                dense[factors[at].Row] -= factors[at].Value * solved;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scatter(int row, double value, int step, ref int count)
    {
        dense[row] += value;
        if (touchedAt[row] == step)
            return;
        touchedAt[row] = step;
        if (stepOfRow[row] >= 0)
            pendingSteps[stepOfRow[row] >> 6] |= 1UL << stepOfRow[row];
        else
            touched[count++] = row;
    }

    // Once every column that is left has many neighbours, the rest is as good as dense and its order matters little.
    private int[] MinimumDegreeOrder()
    {
        const int SmallestOrdered = 24,
            MostNeighbours = 200;
        if (size < SmallestOrdered)
            return [.. Enumerable.Range(0, size)];
        HashSet<int>[] neighbours = [.. lastInColumn.Select(_ => new HashSet<int>())];
        for (int column = 0; column < size; column++)
            for (int at = lastInColumn[column]; at != 0; at = entries[at].Previous)
                if (entries[at].Row != column && neighbours[column].Add(entries[at].Row))
                    neighbours[entries[at].Row].Add(column);
        var queue = new PriorityQueue<int, long>();
        long Rank(int column) => (long)neighbours[column].Count * size + column;
        for (int column = 0; column < size; column++)
            queue.Enqueue(column, Rank(column));
        var chosen = new List<int>(size);
        bool[] isChosen = new bool[size];
        while (queue.TryDequeue(out int column, out long rank))
        {
            if (isChosen[column] || rank != Rank(column))
                continue;
            isChosen[column] = true;
            chosen.Add(column);
            if (neighbours[column].Count > MostNeighbours)
                continue;
            foreach (int other in neighbours[column])
            {
                neighbours[other].UnionWith(neighbours[column]);
                neighbours[other].Remove(other);
                neighbours[other].Remove(column);
                queue.Enqueue(other, Rank(other));
            }
            budget.Spend(neighbours[column].Count * neighbours[column].Count);
        }
        return [.. chosen];
    }

    // The matrix's entries of one column are chained through Previous. The factors do not use it.
    private readonly record struct Entry(int Row, int Previous, double Value);
}
