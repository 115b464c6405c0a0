using Kermack.Models;
using Kermack.Numerics;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Kermack.Analysis;

/// <summary>
/// Finds a steady state of a frozen model by implicit Euler steps of growing length. They keep what the model conserves,
/// damp its oscillations, and end as Newton's method, so an unstable equilibrium inside a cycle is found too.
/// </summary>
/// <param name="model">A frozen model.</param>
/// <param name="live">The states that must come to rest, in order. The others are tallies that no rate reads.</param>
/// <param name="cancellation">Stops the search.</param>
internal sealed class Equilibrium(CheckedModel model, int[] live, CancellationToken cancellation)
{
    private const int LargestForEigenvalues = 500;

    private Expr[] Slopes => field ??= model.Slopes();

    public enum Outcome
    {
        Steady,
        Shrinks,
        Grows,
        NotFound,
    }

    /// <summary>The state reached from a start, in which a tally is NaN.</summary>
    public (Outcome Outcome, double[] State) From(double[] start)
    {
        int n = live.Length;
        double[] state = [.. start];
        double People() => live.Where(i => i < model.PeopleStates).Sum(i => state[i]);
        double size = People(),
            step = 0.1 * LongRun.TimeScale(model, start),
            longest = 1e13 * step;
        var lu = new DenseLu(n);
        for (int round = 0; round < 3000; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            Walk<double> value = model.At(state);
            double[,] jacobian = Jacobian(value);
            double people = People();
            if (people < 1e-9 * size || people > 1e9 * size)
                return (people < size ? Outcome.Shrinks : Outcome.Grows, state);

            // Steady means that each slope is as small as rounding its terms allows, or that the state is fading to nothing.
            bool Fades(int i) =>
                live[i] < model.PeopleStates
                    ? state[live[i]] < 1e-17 * people && value[Slopes[live[i]]] <= 0
                    : Math.Abs(state[live[i]]) < 1e-40;
            bool Rests(int i) =>
                Math.Abs(value[Slopes[live[i]]]) <= 1e-13 * Enumerable.Range(0, n).Sum(j => Math.Abs(jacobian[i, j] * state[live[j]]));
            if (Enumerable.Range(0, n).All(i => Fades(i) || Rests(i)))
            {
                foreach (int i in Enumerable.Range(0, n).Where(Fades).ToArray())
                    state[live[i]] = 0;
                return (
                    Outcome.Steady,
                    [.. state.Select((each, i) => Array.BinarySearch(live, i) >= 0 || Slopes[i].Is(0) ? each : double.NaN)]
                );
            }

            double[] change = new double[n];
            for (; ; step /= 3)
            {
                if (!(step > 1e-30 * longest))
                    return (Outcome.NotFound, state);
                for (int i = 0; i < n; i++)
                {
                    change[i] = value[Slopes[live[i]]];
                    for (int j = 0; j < n; j++)
                        lu.Matrix[i * n + j] = (i == j ? 1 / step : 0) - jacobian[i, j];
                }
                if (!lu.Factor())
                    continue;
                lu.Solve(change);

                // Refusing to overshoot zero is what keeps these steps away from an unstable state with no infection.
                if (
                    Enumerable
                        .Range(0, n)
                        .All(i =>
                            double.IsFinite(change[i]) && (live[i] >= model.PeopleStates || state[live[i]] + change[i] >= -1e-18 * people)
                        )
                )
                    break;
            }
            for (int i = 0; i < n; i++)
                state[live[i]] = live[i] < model.PeopleStates ? Math.Max(0, state[live[i]] + change[i]) : state[live[i]] + change[i];
            step = Math.Min(1.5 * step, longest);
        }
        return (Outcome.NotFound, state);
    }

    /// <summary>Whether no small disturbance grows. One that changes a conserved total merely stays.</summary>
    public bool IsStable(double[] state)
    {
        if (live.Length > LargestForEigenvalues)
            throw new NoSuchFigureException($"Stability is computed for up to {LargestForEigenvalues} states.");
        var jacobian = DenseMatrix.OfArray(Jacobian(model.At(state)));
        System.Numerics.Complex[] eigenvalues = [.. jacobian.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Asymmetric).EigenValues];
        return eigenvalues.All(each => each.Real <= 1e-10 * eigenvalues.Max(other => other.Magnitude));
    }

    private double[,] Jacobian(Walk<double> value)
    {
        Walk<Dictionary<int, double>> gradients = Derivative.Gradients(value);
        double[,] jacobian = new double[live.Length, live.Length];
        for (int i = 0; i < live.Length; i++)
            foreach ((int by, double slope) in gradients[Slopes[live[i]]])
                jacobian[i, Array.BinarySearch(live, by)] = slope;
        return jacobian;
    }
}
