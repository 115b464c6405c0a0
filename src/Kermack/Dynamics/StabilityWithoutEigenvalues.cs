namespace Kermack.Dynamics;

/// <summary>What can be said of an equilibrium on the boundary whose Jacobian is too large or does not exist.</summary>
internal static class StabilityWithoutEigenvalues
{
    private const int Directions = 200;

    public static bool? At(StateSpace space, double[] point)
    {
        VectorField field = space.Field;
        int[] empty = Array.FindAll(space.States, state => point[state] == 0 && !field.IsSigned[state]);
        if (empty.Length == 0)
            return null;
        if (space.States.Length > Spectrum.MostStates)
            return IsInvaded(space, point, empty) ? false : null;

        // It is unstable if a trace of one state grows while all the other empty states stay empty.
        foreach (int state in empty)
        {
            double[] seeded = [.. point];
            seeded[state] = 1e-30 * field.Typical[state];
            field.Evaluate(seeded);
            if (!field.Rests(state, 1e-9) && Array.TrueForAll(empty, i => i == state ? field.Tape.Value(i) > 0 : field.Tape.Value(i) == 0))
                return false;
        }

        // Extinction is stable if a tiny population shrinks, whatever it is made of.
        var random = new Random(7);
        for (int trial = 0; trial < Directions && empty.Length == space.States.Length; trial++)
        {
            field.Evaluate(Spectrum.WithTraces(space, point, () => Math.Pow(10, -30 - 4 * random.NextDouble())));
            if (!(empty.Sum(field.Tape.Value) < -1e-9 * empty.Sum(field.Tape.Magnitude)))
                return null;
        }
        return empty.Length == space.States.Length ? true : null;
    }

    // Among the empty states the Jacobian J has no negative entry off its diagonal. Such a matrix is stable exactly when the solution
    // of -J x = b is positive for a positive b.
    private static bool IsInvaded(StateSpace space, double[] point, int[] empty)
    {
        var system = new FaceSystem(space, empty, ignoresLaws: true);
        space.Field.Evaluate(point);
        if (space.Field.Tape.DividedByZero || !system.Linearise(Spectrum.WithTraces(space, point, () => 1e-30)))
            return false;
        double[] response = system.ResponseTo(Array.ConvertAll(empty, _ => 1.0));
        return system.LengthOf(response) < 1e10 && response.Take(empty.Length).Any(value => value < 0);
    }
}
