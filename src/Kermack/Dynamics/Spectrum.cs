using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Kermack.Dynamics;

/// <summary>An eigenvalue of the Jacobian.</summary>
/// <param name="Value">Its value.</param>
/// <param name="Uncertainty">A real part smaller than this cannot be told from zero.</param>
/// <param name="Block">The states of the diagonal block that it belongs to.</param>
/// <param name="IsInvasion">Whether those are all empty, so that it is the rate at which something absent would grow.</param>
internal sealed record Mode(Complex Value, double Uncertainty, int[] Block, bool IsInvasion)
{
    public bool Grows => Value.Real > Uncertainty;
    public bool Decays => Value.Real < -Uncertainty;
}

/// <summary>
/// The eigenvalues at an equilibrium. The Jacobian is first split into its irreducible diagonal blocks, which is quicker and keeps the
/// repeated eigenvalues of a chain of stages exact.
/// </summary>
/// <param name="Modes">Largest real part first, without the zeros of conservation laws.</param>
/// <param name="IsComplete">False if some are missing, because the model is too large or its rates have no derivative there.</param>
internal sealed record Spectrum(Mode[] Modes, bool IsComplete)
{
    public const int MostStates = 500;

    public bool? IsStable =>
        Array.Exists(Modes, mode => mode.Grows) ? false
        : IsComplete && Array.TrueForAll(Modes, mode => mode.Decays) ? true
        : null;

    public static Spectrum At(StateSpace space, double[] point)
    {
        (VectorField field, int[] states) = (space.Field, space.States);
        if (states.Length > MostStates)
            return new([], false);
        double[] rates = GrossRates(space, point);
        double[][] jacobian = Jacobian(space, point);
        if (field.Tape.DividedByZero || !Array.TrueForAll(jacobian, row => Array.TrueForAll(row, double.IsFinite)))
            jacobian = LimitOfJacobian(space, point, rates);
        List<int> kept = WithoutDrainedStates(space, point, jacobian);
        EliminateLaws(space, point, jacobian, kept);

        int[] component = StrongComponents.Of(
            kept.ConvertAll(i => Enumerable.Range(0, kept.Count).Where(j => jacobian[i][kept[j]] != 0).ToList())
        );
        List<Mode> modes = [];
        foreach (int[] block in Enumerable.Range(0, kept.Count).GroupBy(i => component[i], i => kept[i]).Select(group => group.ToArray()))
        {
            field.Budget.Spend(4L * block.Length * block.Length * block.Length);
            int[] members = Array.ConvertAll(block, i => states[i]);
            bool isInvasion = Array.TrueForAll(members, state => point[state] == 0 && !field.IsSigned[state]);
            Complex[] values = Eigenvalues(Array.ConvertAll(block, i => Array.ConvertAll(block, j => jacobian[i][j])));
            IEnumerable<double> turnover = block.Select(i => field.IsSigned[states[i]] ? 0 : rates[i]);
            double uncertainty = 1e-12 * turnover.Concat(values.Select(value => value.Magnitude)).Max();
            modes.AddRange(values.Select(value => new Mode(value, uncertainty, members, isInvasion)));
        }
        return new(
            [.. modes.OrderByDescending(mode => mode.Value.Real).ThenByDescending(mode => mode.Value.Imaginary)],
            modes.Count == kept.Count
        );
    }

    // The dense Jacobian among the states that take part.
    private static double[][] Jacobian(StateSpace space, double[] point)
    {
        space.Field.Evaluate(point);
        space.Field.Differentiate();
        return space.Field.Tape.DenseJacobian(space.States, space.States);
    }

    /// <summary>A point with a trace in each empty state.</summary>
    public static double[] WithTraces(StateSpace space, double[] point, Func<double> share)
    {
        double[] filled = [.. point];
        foreach (int state in space.States)
            if (filled[state] == 0)
                filled[state] = share() * space.Field.Typical[state];
        return filled;
    }

    // The turnover of each state, against which the rounding in its net rate of growth is judged.
    private static double[] GrossRates(StateSpace space, double[] point)
    {
        VectorField field = space.Field;
        double[] filled = WithTraces(space, point, () => 1e-6);
        field.Evaluate(filled);
        return Array.ConvertAll(space.States, state =>
            field.Tape.Magnitude(state) / field.ScaleOf(filled, state) is var rate && double.IsFinite(rate) ? rate : 0
        );
    }

    // At 0/0 the Jacobian is approached from two directions. An entry that depends on the direction is NaN.
    private static double[][] LimitOfJacobian(StateSpace space, double[] point, double[] rates)
    {
        var random = new Random(5);
        double[][] near = Jacobian(space, WithTraces(space, point, () => 1e-40 * (0.1 + random.NextDouble()))),
            nearer = Jacobian(space, WithTraces(space, point, () => 1e-60 * (0.1 + random.NextDouble())));
        for (int i = 0; i < near.Length; i++)
        {
            for (int j = 0; j < near.Length; j++)
            {
                (double a, double b) = (near[i][j], nearer[i][j]);
                nearer[i][j] =
                    Math.Abs(a - b) <= 1e-9 * Math.Abs(a) ? b
                    : Math.Abs(b) < 1e-4 * Math.Abs(a) || Math.Abs(a) + Math.Abs(b) < 1e-14 * rates[i] ? 0
                    : double.NaN;
            }
        }
        return nearer;
    }

    // A state that a total flow keeps empty passes on whatever arrives at once. The Schur complement takes it out of the matrix.
    private static List<int> WithoutDrainedStates(StateSpace space, double[] point, double[][] jacobian)
    {
        List<int> kept = [.. Enumerable.Range(0, jacobian.Length)];
        for (int k = 0; k < jacobian.Length; k++)
        {
            int state = space.States[k];
            if (!space.Field.IsDrainable[state] || point[state] >= space.Field.EmptyBelow || !(jacobian[k][k] < -1e5))
                continue;
            kept.Remove(k);
            foreach (int i in kept.Where(i => jacobian[i][k] != 0))
                foreach (int j in kept)
                    jacobian[i][j] -= jacobian[i][k] / jacobian[k][k] * jacobian[k][j];
        }
        return kept;
    }

    // Each law gives its largest state in terms of the others. The empty states stay, and so do their blocks.
    private static void EliminateLaws(StateSpace space, double[] point, double[][] jacobian, List<int> kept)
    {
        List<double[]> laws = space.Laws.ConvertAll(law => law.WeightsOf(space.States));
        for (int k = 0; k < laws.Count && kept.Count > 0; k++)
        {
            double[] law = laws[k];
            int pivot = kept.MaxBy(i => Math.Abs(law[i]) * (space.Field.ScaleOf(point, space.States[i]) + 1e-200));
            if (law[pivot] == 0)
                continue;
            kept.Remove(pivot);
            int[] others = [.. kept.Where(j => law[j] != 0)];
            foreach (double[] row in kept.Select(i => jacobian[i]).Concat(laws.Skip(k + 1)).Where(row => row[pivot] != 0))
                foreach (int j in others)
                    row[j] -= row[pivot] * law[j] / law[pivot];
        }
    }

    // There are none if an entry is undefined or the QR iteration fails.
    private static Complex[] Eigenvalues(double[][] matrix)
    {
        if (!Array.TrueForAll(matrix, row => Array.TrueForAll(row, double.IsFinite)))
            return [];
        if (matrix.Length == 1)
            return [matrix[0][0]];
        Balance(matrix);
        try
        {
            return [.. DenseMatrix.OfRowArrays(matrix).Evd(Symmetricity.Asymmetric).EigenValues];
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            return [];
        }
    }

    // Osborne's balancing, without which states of very different sizes cost the small eigenvalues their accuracy.
    private static void Balance(double[][] matrix)
    {
        bool changed = true;
        for (int sweep = 0; sweep < 30 && changed; sweep++)
        {
            changed = false;
            for (int i = 0; i < matrix.Length; i++)
            {
                double row = 0,
                    column = 0;
                for (int j = 0; j < matrix.Length; j++)
                    if (j != i)
                        (row, column) = (row + Math.Abs(matrix[i][j]), column + Math.Abs(matrix[j][i]));
                double factor = Math.Pow(2, Math.Truncate(Math.Log2(row / column) / 2));
                if (factor == 1 || !double.IsNormal(factor))
                    continue;
                changed = true;
                for (int j = 0; j < matrix.Length; j++)
                    if (j != i)
                        (matrix[i][j], matrix[j][i]) = (matrix[i][j] / factor, matrix[j][i] * factor);
            }
        }
    }
}
