using System.Runtime.CompilerServices;
using Kermack.Models;

namespace Kermack.Dynamics;

/// <summary>
/// Formulas of the states, flattened for quick evaluation, with their sparse Jacobian by reverse-mode differentiation.
/// A long sum that many formulas share, such as N, would fill the Jacobian. It becomes an intermediate instead: an unknown with a row
/// and a column of its own, after those of the formulas and the states.
/// </summary>
internal sealed class GradientTape
{
    private const int LongestInlined = 40;

    private readonly TapeEntry[] operations;
    private readonly int[] rowSlots,
        sweepStarts,
        sweepSlots,
        entrySlots;
    private readonly double[] values,
        magnitudes,
        byFirst,
        bySecond,
        adjoints;

    /// <param name="formulas">Formulas whose only leaves are constants and states.</param>
    /// <param name="width">The number of states.</param>
    public GradientTape(IReadOnlyList<Expr> formulas, int width)
    {
        (Width, FormulaCount) = (width, formulas.Count);
        var flat = new List<TapeEntry>(new TapeEntry[width]);
        var constants = new List<(int Slot, double Value)>();
        var slotOf = new MemoizedVisitor<int>(
            (node, slot) =>
            {
                if (node.Op == Op.State)
                    return node.Index;
                if (node.IsLeaf)
                    constants.Add((flat.Count, node.Value));
                flat.Add(node.IsLeaf ? default : new(node.Op, slot[node.A!], slot[node.B ?? node.A!], slot[node.C ?? node.A!]));
                return flat.Count - 1;
            }
        );
        var rows = new List<int>();
        foreach (Expr formula in formulas)
            rows.Add(slotOf[formula]);
        operations = [.. flat];
        (values, magnitudes, adjoints) = (new double[Length], new double[Length], new double[Length]);
        (byFirst, bySecond) = (new double[Length], new double[Length]);
        foreach ((int slot, double value) in constants)
            (values[slot], magnitudes[slot]) = (value, Math.Abs(value));

        int[] columnOf = ChooseIntermediates(rows);
        rowSlots = [.. rows];
        (sweepStarts, RowStarts) = (new int[rows.Count + 1], new int[rows.Count + 1]);
        (sweepSlots, entrySlots) = PlanSweeps(columnOf);
        (Columns, Entries) = (Array.ConvertAll(entrySlots, slot => columnOf[slot]), new double[entrySlots.Length]);
    }

    public int Width { get; }
    public int FormulaCount { get; }
    public int IntermediateCount => rowSlots.Length - FormulaCount;
    public int Length => operations.Length;

    /// <summary>The cost of <see cref="Differentiate"/>.</summary>
    public int SweepLength => sweepSlots.Length + entrySlots.Length;

    /// <summary>The Jacobian in compressed rows. Intermediate k has the row FormulaCount + k and the column Width + k.</summary>
    public int[] RowStarts { get; }
    public int[] Columns { get; }
    public double[] Entries { get; }

    /// <summary>Whether the last evaluation divided by zero.</summary>
    public bool DividedByZero { get; private set; }

    public double Value(int row) => values[rowSlots[row]];

    /// <summary>The sum of the sizes of a row's terms. Its value is zero to within rounding when it is tiny beside this.</summary>
    public double Magnitude(int row) => magnitudes[rowSlots[row]];

    /// <summary>Evaluates every formula. Zero times or over anything is zero, so that nothing flows in an empty population.</summary>
    /// <param name="state">The states.</param>
    /// <param name="floors">For each state, what is added to its size, if anything.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double[] state, double[]? floors = null)
    {
        for (int i = 0; i < Width; i++)
            (values[i], magnitudes[i]) = (state[i], Math.Abs(state[i]) + (floors is null ? 0 : floors[i]));
        DividedByZero = false;
        for (int i = Width; i < operations.Length; i++)
        {
            TapeEntry x = operations[i];
            double a = values[x.A],
                b = values[x.B],
                sizeA = magnitudes[x.A],
                sizeB = magnitudes[x.B];
            switch (x.Op)
            {
                case Op.Constant:
                    break;
                case Op.Add:
                    Store(i, a + b, sizeA + sizeB, 1, 1);
                    break;
                case Op.Subtract:
                    Store(i, a - b, sizeA + sizeB, 1, -1);
                    break;
                case Op.Multiply:
                    Store(i, a == 0 || b == 0 ? 0 : a * b, sizeA == 0 || sizeB == 0 ? 0 : sizeA * sizeB, b, a);
                    break;
                case Op.Divide:
                    DividedByZero |= b == 0;
                    Store(i, a == 0 ? 0 : a / b, a == 0 && b == 0 ? 0 : sizeA / Math.Abs(b), 1 / b, a == 0 ? 0 : -a / b / b);
                    break;
                default:
                    EvaluateFunction(i, x, a, b);
                    break;
            }
        }
    }

    /// <summary>Fills <see cref="Entries"/> at the state last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate()
    {
        for (int row = 0; row < rowSlots.Length; row++)
        {
            adjoints[rowSlots[row]] = 1;
            for (int at = sweepStarts[row]; at < sweepStarts[row + 1]; at++)
            {
                int slot = sweepSlots[at];
                double adjoint = adjoints[slot];
                adjoints[slot] = 0;
                if (adjoint == 0)
                    continue;
                TapeEntry x = operations[slot];
                if (byFirst[slot] != 0)
                    adjoints[x.Op == Op.If ? x.C : x.A] += adjoint * byFirst[slot];
                if (bySecond[slot] != 0)
                    adjoints[x.B] += adjoint * bySecond[slot];
            }
            for (int at = RowStarts[row]; at < RowStarts[row + 1]; at++)
                (Entries[at], adjoints[entrySlots[at]]) = (adjoints[entrySlots[at]], 0);
        }
    }

    /// <summary>
    /// The derivatives of some formulas by some states, which must be in order, as of the last <see cref="Differentiate"/>.
    /// </summary>
    public double[][] DenseJacobian(int[] states, int[] formulas)
    {
        double[][] ofIntermediates = new double[IntermediateCount][];
        double[] Gradient(int row)
        {
            double[] gradient = new double[states.Length];
            for (int at = RowStarts[row]; at < RowStarts[row + 1]; at++)
            {
                if (Columns[at] < Width && Array.BinarySearch(states, Columns[at]) is >= 0 and var column)
                    gradient[column] += Entries[at];
                for (int j = 0; Columns[at] >= Width && Entries[at] != 0 && j < states.Length; j++)
                    if (ofIntermediates[Columns[at] - Width][j] is not 0 and var inner)
                        gradient[j] += Entries[at] * inner;
            }
            return gradient;
        }
        for (int k = 0; k < IntermediateCount; k++)
            ofIntermediates[k] = Gradient(FormulaCount + k);
        return Array.ConvertAll(formulas, Gradient);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(int slot, double value, double magnitude, double first, double second) =>
        (values[slot], magnitudes[slot], byFirst[slot], bySecond[slot]) = (value, magnitude, first, second);

    // For an If, the first partial derivative is that by its third argument, since the condition has none.
    private void EvaluateFunction(int slot, TapeEntry x, double a, double b)
    {
        double value = ReferenceEvaluator.Apply(x.Op, a, b, values[x.C]);
        (double first, double second) = x.Op switch
        {
            Op.Hold => (1.0, 0.0),
            Op.Negate => (-1, 0),
            Op.NonNegative => (a < 0 ? 0 : 1, 0),
            Op.Abs => (a < 0 ? -1 : 1, 0),
            Op.Min => a <= b ? (1, 0) : (0, 1),
            Op.Max => a >= b ? (1, 0) : (0, 1),
            Op.If => a != 0 ? (0, 1) : (1, 0),
            Op.Sqrt => (0.5 / value, 0),
            Op.Exp => (value, 0),
            Op.Log => (1 / a, 0),
            Op.Sin => (Math.Cos(a), 0),
            Op.Cos => (-Math.Sin(a), 0),
            Op.Tan => (1 + value * value, 0),
            Op.Power => (b * Math.Pow(a, b - 1), a > 0 && (x.B < Width || operations[x.B].Op != Op.Constant) ? value * Math.Log(a) : 0),
            _ when Operation.Of(x.Op).Derivative is null => (0, 0),
            _ => throw new System.Diagnostics.UnreachableException(),
        };
        double carried =
            (first == 0 ? 0 : Math.Abs(first) * magnitudes[x.Op == Op.If ? x.C : x.A])
            + (second == 0 ? 0 : Math.Abs(second) * magnitudes[x.B]);
        Store(slot, value, double.IsFinite(carried) ? Math.Max(Math.Abs(value), carried) : Math.Abs(value), first, second);
    }

    // Adds the intermediates to the rows, and gives each slot's column, or -1.
    private int[] ChooseIntermediates(List<int> rows)
    {
        int[] readers = new int[Length],
            cost = new int[Length],
            columnOf = new int[Length];
        foreach (TapeEntry x in operations)
            foreach (int argument in x.Arguments)
                readers[argument]++;
        for (int slot = 0; slot < Length; slot++)
        {
            columnOf[slot] = slot < Width ? slot : -1;
            cost[slot] = 1;
            foreach (int argument in operations[slot].Arguments)
                cost[slot] += cost[argument];
            if (cost[slot] <= LongestInlined || readers[slot] < 2)
                continue;
            (columnOf[slot], cost[slot]) = (Width + rows.Count - FormulaCount, 1);
            rows.Add(slot);
        }
        return columnOf;
    }

    // For each row, the operations under it from last to first, and the states and intermediates at which they end.
    private (int[] Sweeps, int[] Entries) PlanSweeps(int[] columnOf)
    {
        List<int> sweeps = [],
            entries = [],
            pending = [];
        int[] lastRow = new int[Length];
        for (int row = 0; row < rowSlots.Length; row++)
        {
            pending.Add(rowSlots[row]);
            while (pending.Count > 0)
            {
                int slot = pending[^1];
                pending.RemoveAt(pending.Count - 1);
                if (lastRow[slot] == row + 1)
                    continue;
                lastRow[slot] = row + 1;
                if (columnOf[slot] >= 0 && !(row >= FormulaCount && slot == rowSlots[row]))
                    entries.Add(slot);
                else if (operations[slot].Op != Op.Constant)
                {
                    sweeps.Add(slot);
                    pending.AddRange(operations[slot].Arguments);
                }
            }
            sweeps.Sort(sweepStarts[row], sweeps.Count - sweepStarts[row], null);
            sweeps.Reverse(sweepStarts[row], sweeps.Count - sweepStarts[row]);
            (sweepStarts[row + 1], RowStarts[row + 1]) = (sweeps.Count, entries.Count);
        }
        return ([.. sweeps], [.. entries]);
    }

    // An argument that the operation does not have repeats the first. The slots of states and constants hold the default.
    private readonly record struct TapeEntry(Op Op, int A, int B, int C)
    {
        public int[] Arguments =>
            Op == Op.Constant ? []
            : Op == Op.If ? [A, B, C]
            : A == B ? [A]
            : [A, B];
    }
}
