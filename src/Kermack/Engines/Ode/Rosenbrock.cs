using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Engines.Ode;

/// <summary>
/// The stiff method: the L-stable Rosenbrock pair of orders 4 and 3 known as RODAS, with the coefficients in
/// Hairer and Wanner, "Solving Ordinary Differential Equations II". It steps one run, on a scalar frame.
/// </summary>
internal sealed unsafe class Rosenbrock(OdePlan plan, double* f, SlidingMotion? sliding = null)
{
    private const double Gamma = 0.25;
    private static readonly double[] Nodes = [0, 0.386, 0.21, 0.63, 1, 1],
        TimeWeights = [0.25, -0.1043, 0.1035, -0.0362, 0, 0];

    private static readonly double[][] A =
    [
        [],
        [1.544],
        [0.9466785280815826, 0.2557011698983284],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1],
    ];

    private static readonly double[][] C =
    [
        [],
        [-5.6688],
        [-2.430093356833875, -0.2063599157091915],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ];

    private static readonly double[] Bend =
    [
        10.12623508344586,
        -7.487995877610167,
        -34.80091861555747,
        -7.992771707568823,
        1.025137723295662,
    ];
    private static readonly double[] Twist =
    [
        -0.6762803392801253,
        6.087714651680015,
        16.43084320892478,
        24.76722511418386,
        -6.594389125716872,
    ];

    private readonly int n = plan.Count;
    private readonly DenseLu lu = new(plan.Count);
    private readonly double[] jacobian = new double[plan.Count * plan.Count],
        byTime = new double[plan.Count],
        rowSizes = new double[plan.Count],
        increments = new double[6 * plan.Count];

    /// <summary>Finds the Jacobian at the start of the step. Differences go forward, away from the corner at a count of zero.</summary>
    public void Linearise()
    {
        double* y = f + plan.First,
            y0 = f + plan.Before,
            slope = f + plan.Slope,
            slope0 = f + plan.StageSlopes;
        double t0 = f[FrameLayout.Time] = f[plan.From],
            largest = 0;
        for (int i = 0; i < n; i++)
            largest = Math.Max(largest, Math.Abs(y[i] = y0[i]));
        for (int j = 0; j < n; j++)
        {
            y[j] +=
                1.5e-8
                * Math.Max(
                    Math.Abs(y0[j]),
                    Math.Max(1e-3 * Math.Abs(f[plan.Proposed] * slope0[j]), Math.Min(plan.CoarseAtol, 1e-6 * largest + 1e-30))
                );
            FindSlopes();
            for (int i = 0; i < n; i++)
                jacobian[i * n + j] = (slope[i] - slope0[i]) / (y[j] - y0[j]);
            y[j] = y0[j];
        }
        f[FrameLayout.Time] += 1.5e-8 * Math.Max(t0, f[plan.Proposed]);
        FindSlopes();
        for (int i = 0; i < n; i++)
            byTime[i] = (slope[i] - slope0[i]) / (f[FrameLayout.Time] - t0);
    }

    /// <summary>Tries a step of the frame's span, fits the dense output, and returns the error over the tolerance.</summary>
    public double Step()
    {
        double h = f[plan.Span];
        for (int k = 0; k < jacobian.Length; k++)
            lu.Matrix[k] = -jacobian[k];
        for (int i = 0; i < n; i++)
            lu.Matrix[i * n + i] += 1 / (Gamma * h);

        // A tiny value must be solved for from its own equation. In another's, rounding would swamp it.
        double tiny = 1e-6 * plan.CoarseAtol;
        for (int i = 0; i < n; i++)
            rowSizes[i] = Math.Clamp((Math.Abs(f[plan.Before + i]) + h * Math.Abs(f[plan.StageSlopes + i])) / tiny, 1e-290, 1);
        if (!lu.Factor(rowSizes))
            return double.NaN;

        double* y = f + plan.First,
            y0 = f + plan.Before,
            y1 = f + plan.Reached,
            dense = f + plan.Dense;
        for (int stage = 0; stage < A.Length; stage++)
        {
            for (int i = 0; i < n; i++)
                y[i] = y0[i] + Combine(A[stage], i);
            f[FrameLayout.Time] = f[plan.From] + Nodes[stage] * h;
            FindSlopes();
            Span<double> increment = increments.AsSpan(stage * n, n);
            for (int i = 0; i < n; i++)
                increment[i] = f[plan.Slope + i] + h * TimeWeights[stage] * byTime[i] + Combine(C[stage], i) / h;
            lu.Solve(increment);
        }

        double worst = 0;
        (double rtol, double atol, double coarse) = (plan.Job.Rtol, plan.Job.Atol, plan.CoarseAtol);
        OneLane isLong = StepControl<OneLane>.IsLong(new(h), new(f[plan.From]), plan.Job.Until),
            multiple = new(f[plan.Multiple]);
        for (int i = 0; i < n; i++)
        {
            double error = increments[5 * n + i];
            y1[i] = y[i] + error;
            OneLane keepsDigits = isLong & (new OneLane(Math.Abs(y0[i])) > new OneLane(f[plan.Floor]));
            OneLane tolerance = StepControl<OneLane>.Tolerance(new(y0[i]), new(y1[i]), rtol, atol, coarse, multiple, keepsDigits);
            worst = Math.Max(worst, Math.Abs(error) / tolerance.Value);
            (dense[i], dense[n + i], dense[2 * n + i], dense[3 * n + i]) = (y1[i] - y0[i], Combine(Bend, i), Combine(Twist, i), 0);
        }
        return worst;
    }

    private void FindSlopes()
    {
        if (sliding is null)
            plan.Slopes.Run(f);
        else
            sliding.Evaluate();
    }

    private double Combine(double[] weights, int i)
    {
        double sum = 0;
        for (int stage = 0; stage < weights.Length; stage++)
            sum += weights[stage] * increments[stage * n + i];
        return sum;
    }
}
