using Kermack.Models;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Kermack.Dynamics.Portraits;

/// <summary>
/// Gives each point of a phase plane a whole state of the model, with the conserved totals of the start. What the two axes and the
/// totals leave open is shared out in proportion to a reference state.
/// </summary>
internal sealed class PlaneEmbedding
{
    private readonly VectorField field;
    private readonly GradientTape axes;
    private readonly double[] origin,
        perX,
        perY;
    private readonly double[][] gradients;

    /// <param name="field">The equations.</param>
    /// <param name="x">The quantity across.</param>
    /// <param name="y">The quantity up.</param>
    /// <param name="laws">The totals to keep.</param>
    /// <param name="reference">A point at which no state is zero.</param>
    public PlaneEmbedding(VectorField field, Expr x, Expr y, IReadOnlyList<ConservationLaw> laws, double[] reference)
    {
        int n = field.Size;
        int[] states = [.. Enumerable.Range(0, n)];
        (this.field, axes) = (field, new GradientTape([field.WithNumbers[x], field.WithNumbers[y]], n + 1));

        // The gradients are taken where the totals hold, since an axis such as I / N is linear only there.
        double[][] totals = [.. laws.Select(law => law.WeightsOf(states))];
        double[] anchor = Shifted(
            reference,
            LeastChange(totals, [.. laws.Select(law => law.TotalAt(field.Start) - law.TotalAt(reference))], reference),
            1
        );
        axes.Evaluate(anchor);
        axes.Differentiate();
        gradients = axes.DenseJacobian(states, [0, 1]);
        double[][] constraints = [.. gradients, .. totals];
        perX = LeastChange(constraints, [1, 0, .. laws.Select(_ => 0.0)], reference);
        perY = LeastChange(constraints, [0, 1, .. laws.Select(_ => 0.0)], reference);
        origin = Shifted(Shifted(anchor, perX, -axes.Value(0)), perY, -axes.Value(1));
    }

    /// <summary>The state at a point of the plane, or null if it would need a negative count.</summary>
    public double[]? StateAt(double x, double y)
    {
        double[] point = [.. origin];
        for (int state = 0; state < field.Size; state++)
        {
            (double across, double up) = (x * perX[state], y * perY[state]);
            point[state] += across + up;
            if (Math.Abs(point[state]) < 1e-11 * (Math.Abs(origin[state]) + Math.Abs(across) + Math.Abs(up)) + 1e-14 * field.Typical[state])
                point[state] = 0;
            if (!(point[state] >= 0) && state < field.Model.PeopleStates)
                return null;
        }
        return point;
    }

    /// <summary>
    /// Whether the axes really have these values at the state given for them. They do not if they are not linear or not independent.
    /// </summary>
    public bool IsFaithfulAt(double x, double y, double[] state)
    {
        axes.Evaluate(state);
        return Math.Abs(axes.Value(0) - x) <= 1e-7 * Math.Abs(x) && Math.Abs(axes.Value(1) - y) <= 1e-7 * Math.Abs(y);
    }

    /// <summary>The rate of change of one axis at a state, and the size of its terms.</summary>
    public (double Slope, double Magnitude) SlopeAt(double[] state, int axis)
    {
        field.Evaluate(state);
        (double slope, double magnitude) = (0, 0);
        for (int i = 0; i < field.Size; i++)
            if (gradients[axis][i] is not 0 and var weight)
                (slope, magnitude) = (slope + weight * field.Tape.Value(i), magnitude + Math.Abs(weight) * field.Tape.Magnitude(i));
        return (slope, magnitude);
    }

    private static double[] Shifted(double[] point, double[] change, double multiple) =>
        [.. point.Select((value, i) => i < change.Length ? value + multiple * change[i] : value)];

    // The change with given effects on some linear forms that is least when each state is weighed by its reference size.
    private double[] LeastChange(double[][] forms, double[] effects, double[] reference)
    {
        double[] change = new double[field.Size];
        if (forms.Length == 0)
            return change;
        double[] weights = [.. change.Select((_, i) => Math.Sqrt(Math.Abs(reference[i]) * field.Typical[i]))];
        Matrix<double> matrix = DenseMatrix.Create(forms.Length, field.Size, (row, i) => forms[row][i] * weights[i]);
        Vector<double> norms = matrix.RowNorms(2).Map(norm => norm > 0 ? norm : 1);
        if (!norms.ForAll(double.IsFinite) || matrix.Exists(double.IsNaN))
            return change;
        Vector<double> solution =
            matrix.MapIndexed((row, _, value) => value / norms[row]).PseudoInverse() * DenseVector.OfArray(effects).PointwiseDivide(norms);
        return [.. solution.Select((value, i) => value * weights[i])];
    }
}
