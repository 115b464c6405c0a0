namespace Kermack.Dynamics.Bifurcations;

/// <summary>
/// The predictor and corrector of pseudo-arclength continuation on one face. Length is measured in the logarithms of the states and in
/// the parameter as a share of its range. So a branch never crosses to another face, and meets one only in the limit.
/// </summary>
internal sealed class Arclength(StateSpace space, int[] face, double span)
{
    private readonly VectorField field = space.Field;
    private readonly FaceSystem system = new(space, face, span);

    /// <summary>The direction in which only the parameter changes.</summary>
    public double[] AlongParameter => [.. face.Select(_ => 0.0), 1];

    public static double Dot(double[] a, double[] b) => Numerics.Arnoldi.Dot(a, b);

    /// <summary>The unit tangent at a point that has a positive component along a direction, or null if there is none.</summary>
    public double[]? Tangent(double[] point, double[] direction)
    {
        if (!system.Linearise(point, 0, perCapita: true, direction))
            return null;
        double[] tangent = system.ResponseTo(AlongParameter)[..system.Dimension];
        double length = Math.Sqrt(Dot(tangent, tangent));
        return double.IsNormal(length) ? Array.ConvertAll(tangent, part => part / length) : null;
    }

    public double[] Predict(double[] point, double[] tangent, double length)
    {
        double[] predicted = [.. point];
        system.Move(predicted, tangent, length);
        return predicted;
    }

    /// <summary>Newton's method, in the hyperplane through a guess that is perpendicular to a direction. Null if it fails.</summary>
    public double[]? Correct(double[] guess, double[] normal, int mostSteps = 10)
    {
        double[] point = [.. guess];
        for (int round = 0; round < mostSteps && system.Linearise(point, 0, perCapita: true, normal); round++)
        {
            double[] step = system.Step();
            double length = system.LengthOf(step);
            if (!double.IsFinite(length))
                return null;
            bool isLast = system.Residual < 1e-13 && length < 1e-5;
            system.Move(point, step, Math.Min(1, 1 / length));
            if (isLast)
                return field.IsEquilibrium(point) ? point : null;
        }
        return null;
    }

    /// <summary>The step from one point to another.</summary>
    public double[] Offset(double[] from, double[] to)
    {
        double[] offset = new double[face.Length + 1];
        for (int i = 0; i < face.Length; i++)
        {
            int state = face[i];
            offset[i] = field.IsSigned[state]
                ? 2 * (to[state] - from[state]) / (field.ScaleOf(from, state) + field.ScaleOf(to, state))
                : Math.Log(to[state] / from[state]);
        }
        offset[^1] = (to[^1] - from[^1]) / span;
        return offset;
    }

    public double Distance(double[] from, double[] to) => Offset(from, to) is var offset ? Math.Sqrt(Dot(offset, offset)) : 0;

    /// <summary>Whether a point lies on the short arc between two neighbours on a branch.</summary>
    public bool IsBetween(double[] point, double[] from, double[] to)
    {
        double chord = Distance(from, to);
        return Distance(from, point) + Distance(point, to) <= 1.01 * chord + 1e-7;
    }
}
