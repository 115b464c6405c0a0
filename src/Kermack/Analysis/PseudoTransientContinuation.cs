using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// Finds the steady state that some equations lead to, by implicit Euler steps of growing length. The steps keep what the equations
/// conserve, damp their oscillations, and end as Newton's method, so an unstable equilibrium inside a cycle is found too.
/// </summary>
/// <param name="model">A frozen model.</param>
/// <param name="slopes">The rate of change of each of its states.</param>
/// <param name="block">The states that must come to rest, in order. Their slopes read no other state that changes.</param>
/// <param name="cancellation">Stops the search.</param>
internal sealed class PseudoTransientContinuation(CheckedModel model, Expr[] slopes, int[] block, CancellationToken cancellation)
{
    private const int MostRounds = 3000;
    private const double Boundless = 1e13;

    public enum Outcome
    {
        Steady,
        Shrinks,
        Grows,
        NotFound,
    }

    /// <summary>The flows into and out of each state, whose sizes say how small a slope rounding allows.</summary>
    public ILookup<int, Expr>? Flows { get; init; }

    /// <summary>The people in the block, or the size of its variables if it has no people.</summary>
    public double SizeAt(double[] state) =>
        block.Where(i => i < model.PeopleStates || block[0] >= model.PeopleStates).Sum(i => Math.Abs(state[i]));

    /// <summary>Moves the block's states to where they lead.</summary>
    public Outcome Settle(double[] state)
    {
        int n = block.Length;
        double first = SizeAt(state) is > 0 and var sum ? sum : 1,
            step = 0,
            longest = 0;
        double[] change = new double[n];
        for (int round = 0; round < MostRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            MemoizedVisitor<double> value = model.At(state);
            (double[] slope, double[,] jacobian, double size) = ([.. block.Select(i => value[slopes[i]])], Jacobian(value), SizeAt(state));
            bool Fades(int i) =>
                Math.Abs(state[block[i]]) < 1e-17 * (block[i] < model.PeopleStates ? size : first)
                && slope[i] * (state[block[i]] < 0 ? -1 : 1) <= 0;

            // Steady means that each slope is as small as rounding its terms allows, or that the state is fading to nothing.
            bool Rests(int i) =>
                Math.Abs(slope[i])
                <= Enumerable.Range(0, n).Sum(j => Math.Abs(jacobian[i, j] * state[block[j]]) * (Fades(j) ? 2 : 1e-13))
                    + 1e-15 * (Flows?[block[i]].Sum(flow => Math.Abs(value[flow])) ?? 0);
            if (Enumerable.Range(0, n).All(i => Fades(i) || Rests(i)))
            {
                int[] faded = [.. Enumerable.Range(0, n).Where(Fades)];

                // One more step brings the last digits.
                if (round > 0)
                    TryStep(state, slope, jacobian, step, size, change);
                foreach (int i in faded)
                    state[block[i]] = 0;
                return Outcome.Steady;
            }
            if (size > Boundless * first || (round > 0 && size < first / Boundless && block[0] < model.PeopleStates))
                return size < first ? Outcome.Shrinks : Outcome.Grows;
            if (round == 0)
            {
                double fastest = Enumerable.Range(0, n).Max(i => Math.Max(Math.Abs(jacobian[i, i]), Math.Abs(slope[i]) / first));
                (step, longest) = (0.1 / fastest, 1e16 / fastest);
            }
            else
            {
                // Where the last step did just what the linearisation promised, the next can be far longer.
                bool wasLinear = Enumerable
                    .Range(0, n)
                    .All(i => Math.Abs(slope[i] * step - change[i]) <= 1e-3 * Math.Abs(change[i]) + 1e-14 * size);
                step = Math.Min(step * (wasLinear ? 20 : 1.5), longest);
            }
            while (!TryStep(state, slope, jacobian, step, size, change))
                if (!((step /= 3) > 1e-36 * longest))
                    return Outcome.NotFound;
        }
        return Outcome.NotFound;
    }

    public double[,] Jacobian(MemoizedVisitor<double> value)
    {
        MemoizedVisitor<Dictionary<int, double>> gradients = Derivative.Gradients(value, state => Array.BinarySearch(block, state) >= 0);
        double[,] jacobian = new double[block.Length, block.Length];
        for (int i = 0; i < block.Length; i++)
            foreach ((int by, double slope) in gradients[slopes[block[i]]])
                jacobian[i, Array.BinarySearch(block, by)] = slope;
        return jacobian;
    }

    private bool TryStep(double[] state, double[] slope, double[,] jacobian, double step, double size, double[] change)
    {
        int n = block.Length;
        var lu = new DenseLu(n);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                lu.Matrix[i * n + j] = (i == j ? 1 / step : 0) - jacobian[i, j];
        if (!lu.Factor())
            return false;
        slope.CopyTo(change, 0);
        lu.Solve(change);

        // A long step would land on an empty state that is unstable. It is known by overshooting zero, or by going against the slope.
        bool IsSound(int i) =>
            double.IsFinite(change[i]) && (block[i] >= model.PeopleStates || state[block[i]] + change[i] >= -1e-18 * size);
        if (!Enumerable.Range(0, n).All(IsSound) || (n == 1 && change[0] * slope[0] < 0))
            return false;

        // A count that was above zero stays there, so that a share such as S / (S + R) keeps a value.
        for (int i = 0; i < n; i++)
            state[block[i]] =
                block[i] < model.PeopleStates ? Math.Max(1e-6 * state[block[i]], state[block[i]] + change[i]) : state[block[i]] + change[i];
        return true;
    }
}
