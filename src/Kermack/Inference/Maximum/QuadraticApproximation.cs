using Kermack.Numerics;

namespace Kermack.Inference;

/// <summary>
/// A quadratic fitted to noisy log-likelihoods around their maximum. Filters at many nearby points average out each other's noise, which
/// places the maximum more finely than any one search, and the curvature gives its uncertainty.
/// </summary>
internal sealed class QuadraticApproximation
{
    private const int FewestRounds = 4,
        MostRounds = 9;

    private readonly FittingProblem problem;
    private readonly List<LikelihoodEvaluation> trials = [];

    public QuadraticApproximation(FilterLikelihood likelihood, double[] start)
    {
        (problem, Centre) = (likelihood.Problem, start);
        int count = start.Length;
        Information =
        [
            .. problem.Unknowns.SelectMany((unknown, i) => start.Select((_, j) => i == j ? 200 / Math.Pow(unknown.Stride, 2) : 0)),
        ];
        Streams<OneLane> random = problem.Stream(StreamKind.Surface);
        for (int round = 0; round < MostRounds && (round < FewestRounds || !HasSettled); round++)
        {
            Cholesky shape = Cholesky.Of(Covariance)!;
            trials.AddRange(
                likelihood.Evaluate([
                    .. Enumerable
                        .Range(0, 40 + 6 * count * (count + 3))
                        .Select(_ => new LikelihoodEvaluation(Reflected(shape.Spread(Centre, 1.3, Draws.Normals(ref random, count))))
                        {
                            Seed = Draws.Seed(ref random),
                        }),
                ])
            );
            HasSettled = Refit(shape);
        }
    }

    public double[] Centre { get; private set; }

    /// <summary>Minus the second derivatives on the search scale, by rows.</summary>
    public double[] Information { get; private set; }

    public double[] Covariance => MultiStart.Covariance(problem, Information);

    public bool HasSettled { get; }

    private double[] Reflected(double[] point) =>
        problem.Clamped(point.Select((u, i) => 2 * Math.Clamp(u, problem.Unknowns[i].Min, problem.Unknowns[i].Max) - u));

    // Least squares in coordinates in which the present guess is a unit ball. True if the new guess is much like it.
    private bool Refit(Cholesky shape)
    {
        int count = Centre.Length;
        double[] Terms(double[] z) => [1, .. z, .. Enumerable.Range(0, count).SelectMany(i => z.Take(i + 1).Select(other => z[i] * other))];
        (double[] Z, double Value)[] near =
        [
            .. trials
                .Where(evaluation => evaluation.IsPossible)
                .Select(evaluation => (Z: shape.Whiten(evaluation.Point, Centre), evaluation.Value))
                .Where(each => Arnoldi.Dot(each.Z, each.Z) < 6 + 2.5 * count),
        ];
        int size = Terms(Centre).Length;
        (double[] normal, double[] right) = (new double[size * size], new double[size]);
        foreach ((double[] z, double value) in near)
        {
            double[] terms = Terms(z);
            for (int i = 0; i < size; i++)
            {
                right[i] += terms[i] * value;
                for (int j = 0; j < size; j++)
                    normal[i * size + j] += terms[i] * terms[j];
            }
        }
        if (near.Length < 2 * size || Cholesky.Of(normal)?.Solve(right) is not { } fitted)
        {
            Information = [.. Information.Select(entry => 4 * entry)];
            return false;
        }

        // Noise can make a flat direction curve upwards. It is then merely searched more widely next time.
        int At(int i, int j) => 1 + count + Math.Max(i, j) * (Math.Max(i, j) + 1) / 2 + Math.Min(i, j);
        var bends = MathNet
            .Numerics.LinearAlgebra.Double.DenseMatrix.Create(count, count, (i, j) => -fitted[At(i, j)] * (i == j ? 2 : 1))
            .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric);
        double[] sizes = [.. bends.EigenValues.Select(value => Math.Max(value.Real, 0.15))];
        double[][] axes = [.. Enumerable.Range(0, count).Select(k => bends.EigenVectors.Column(k).ToArray())];
        double[] step =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    axes.Select((axis, k) => axis[i] * Math.Clamp(Arnoldi.Dot(axis, fitted.AsSpan(1, count)) / sizes[k], -2.5, 2.5)).Sum()
                ),
        ];

        // Back on the search scale, each axis is read through the same whitening.
        double[][] unit =
        [
            .. Enumerable.Range(0, count).Select(i => shape.Whiten([.. Enumerable.Range(0, count).Select(j => i == j ? 1.0 : 0)])),
        ];
        double[] before = Centre;
        Information =
        [
            .. unit.SelectMany(a =>
                unit.Select(b => axes.Select((axis, k) => sizes[k] * Arnoldi.Dot(axis, a) * Arnoldi.Dot(axis, b)).Sum())
            ),
        ];
        Centre = problem.Clamped(shape.Spread(Centre, 1, step));
        double[] moved = shape.Whiten(Centre, before);
        return sizes.Max() < 2 && axes.Select((axis, k) => sizes[k] * Math.Pow(Arnoldi.Dot(axis, moved), 2)).Sum() < 0.25 * count;
    }
}
