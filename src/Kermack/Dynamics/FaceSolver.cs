using System.Runtime.CompilerServices;

namespace Kermack.Dynamics;

/// <summary>Finds an equilibrium inside one face from a guess.</summary>
internal sealed class FaceSolver(StateSpace space, int[] states)
{
    private const double Converged = 1e-13;
    private const long MostWorkPerGuess = 600_000_000;

    private readonly VectorField field = space.Field;
    private readonly FaceSystem system = new(space, states);

    /// <summary>Damped Newton's method. Null if it does not converge.</summary>
    /// <param name="guess">A point inside the face.</param>
    /// <param name="perCapita">Whether to solve for slopes per head, which keeps it off the edges of the face.</param>
    /// <param name="deflated">Known roots that it is steered away from, by the deflation of Farrell, Birkisson and Funke.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[]? Newton(double[] guess, bool perCapita, List<double[]>? deflated = null)
    {
        const int MostSteps = 70;
        const double LongestStep = 2.5;
        double[] point = [.. guess];
        double previous = double.PositiveInfinity;
        long limit = field.Budget.Spent + MostWorkPerGuess;
        for (int round = 0; round < MostSteps && field.Budget.Spent < limit && system.Linearise(point, 0, perCapita); round++)
        {
            double[] step = system.Step();
            double length = system.LengthOf(step);
            if (!double.IsFinite(length))
                return null;

            // Going on while the steps shrink gets the most out of a double root.
            if (system.Residual <= Converged && length < 1e-2 && (length < 1e-14 || length > 0.9 * previous))
                return field.IsEquilibrium(point) ? point : null;
            previous = length;
            double multiple = deflated is null || length < 1e-3 ? 1 : DeflationFactor(point, step, deflated);
            if (perCapita)
                system.Move(point, step, Math.Sign(multiple) * Math.Min(Math.Abs(multiple), LongestStep / length));
            else
                MoveLinearly(point, step, multiple);
            foreach (int state in states)
                if (field.ScaleOf(point, state) / field.Typical[state] is not (> 1e-60 and < 1e30) && round > 10)
                    return null;
        }
        return null;
    }

    /// <summary>
    /// Pseudo-transient continuation: implicit Euler steps of growing length. They follow the model towards a stable state, which may be
    /// on an edge of the face, and they damp oscillations, so an unstable state inside a cycle is reached too. Gives the last point.
    /// </summary>
    public double[] Relax(double[] guess)
    {
        const int MostSteps = 400;
        double[] point = [.. guess];
        field.Evaluate(point);
        double fastest = states.Select(state => field.Tape.Magnitude(state) / field.ScaleOf(point, state)).DefaultIfEmpty().Max(),
            inverseStep = fastest;
        long limit = field.Budget.Spent + MostWorkPerGuess;
        for (int round = 0; round < MostSteps && inverseStep > 1e-18 * fastest && field.Budget.Spent < limit; round++)
        {
            double[]? step = system.Linearise(point, inverseStep) ? system.Step() : null;
            if (system.Residual < 1e-9 || !double.IsFinite(system.Residual))
                break;

            // Refusing to overshoot zero is what keeps these steps away from an unstable state on the edge.
            bool overshoots = step is null || !double.IsFinite(system.LengthOf(step));
            for (int i = 0; i < states.Length && !overshoots; i++)
                overshoots = step![i] < -1 - 1e-9 && !field.IsSigned[states[i]] && point[states[i]] > 1e-30 * field.Typical[states[i]];
            inverseStep *= overshoots ? 4 : 0.5;
            for (int i = 0; i < states.Length && !overshoots; i++)
            {
                int state = states[i];
                double moved = point[state] + step![i] * field.ScaleOf(point, state);
                point[state] = field.IsSigned[state] ? moved : Math.Max(moved, Math.Max(1e-9 * point[state], 1e-50 * field.Typical[state]));
            }
        }
        return point;
    }

    /// <summary>
    /// The relative change of the face's states that leaves the slopes at a root nearly zero, or null if the root is regular.
    /// </summary>
    public double[]? NullDirection(double[] root)
    {
        if (states.Length == 0 || !system.Linearise(root))
            return null;

        // Inverse iteration.
        double[] direction = [.. states.Select(state => 1 + 0.5 * Math.Sin(1 + state))];
        double growth = 0;
        for (int round = 0; round < 3; round++)
        {
            direction = system.ResponseTo(direction);
            double length = system.LengthOf(direction);
            direction = Array.ConvertAll(direction, change => change / length);
            growth = Math.Max(growth, length);
        }
        return growth > 1e7 ? direction : null;
    }

    /// <summary>A point a little way from another along a direction.</summary>
    public double[] Nudged(double[] point, double[] direction, double distance)
    {
        double[] nudged = [.. point];
        system.Move(nudged, direction, distance);
        return nudged;
    }

    // The plain Newton step, which solves linear equations at once, but with each state's change limited on its own.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveLinearly(double[] point, double[] step, double multiple)
    {
        for (int i = 0; i < states.Length; i++)
            point[states[i]] +=
                field.ScaleOf(point, states[i]) * Math.Clamp(multiple * step[i], field.IsSigned[states[i]] ? -100 : -0.95, 100);
    }

    // Multiplying the equations by 1 + 1 / distance² for each known root only rescales the Newton step.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DeflationFactor(double[] point, double[] step, List<double[]> roots)
    {
        double slope = 0;
        foreach (double[] root in roots)
        {
            double squared = 1e-300,
                along = 0;
            for (int i = 0; i < states.Length; i++)
            {
                int state = states[i];
                double offset = field.IsSigned[state]
                    ? (point[state] - root[state]) / field.ScaleOf(point, state)
                    : Math.Log(point[state] / root[state]);
                (squared, along) = (squared + offset * offset, along + offset * step[i]);
            }
            slope -= 2 * along / (squared * (1 + squared));
        }
        return 1 / (1 - slope) is var factor && double.IsFinite(factor) ? factor : 1;
    }
}
