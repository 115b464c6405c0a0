using Kermack.Models;

namespace Kermack.Engines.Troughs;

/// <summary>Tells whether a trace of infection would grow, with everything else as it stands.</summary>
internal sealed class GrowthTest(CheckedModel model)
{
    private const double Trace = 1e-150;

    // A larger pool is taken to be able to grow, since the test would cost too much.
    private const int LargestPool = 400;

    private readonly Expr[] slopes = model.Slopes();

    /// <summary>The test at one moment, where the function gives the value of each leaf.</summary>
    public Func<Pool, bool> At(Func<Expr, double> leaf)
    {
        bool IsTiny(int state) => leaf(Expr.State(state)) is var value && (state < model.PeopleStates ? value : Math.Abs(value)) < Trace;
        MemoizedVisitor<Dictionary<int, double>> gradients = Derivative.Gradients(
            ReferenceEvaluator.At(node => node.Op == Op.State && IsTiny(node.Index) ? Trace : leaf(node)),
            IsTiny
        );
        return pool =>
            pool.States.Length > LargestPool
            || !Decays([.. pool.States.Select(row => Array.ConvertAll(pool.States, gradients[slopes[row]].GetValueOrDefault))]);
    }

    // Infected states only add to each other, so their Jacobian is a Metzler matrix. Such a matrix has no growing mode
    // exactly when Gaussian elimination, with no exchange of rows, meets no positive pivot.
    private static bool Decays(double[][] jacobian)
    {
        for (int k = 0; k < jacobian.Length; k++)
        {
            double[] pivotRow = jacobian[k];
            if (pivotRow[k] > 0)
                return false;
            foreach (double[] row in jacobian.Skip(k + 1).Where(row => row[k] != 0 && pivotRow[k] != 0))
                for (int column = k + 1; column < row.Length; column++)
                    row[column] -= row[k] / pivotRow[k] * pivotRow[column];
        }
        return true;
    }
}
