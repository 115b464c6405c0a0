using System.Runtime.CompilerServices;

namespace Kermack.Dynamics;

/// <summary>
/// The linearised equilibrium equations on one face. The unknowns are the relative changes of its states and each row is divided by
/// the size of its terms, so a prevalence of 1e-7 is solved for as accurately as a population of 1e9. Each conservation law adds its
/// total as a row, and a slack unknown for the equation that it makes redundant.
/// </summary>
internal sealed class FaceSystem
{
    // Keeps the matrix regular on a continuum of equilibria, where a step then leads to a nearby one.
    private const double Regularisation = 1e-12;

    private readonly StateSpace space;
    private readonly VectorField field;
    private readonly GradientTape tape;
    private readonly List<ConservationLaw> laws;
    private readonly SparseLu lu;
    private readonly int[] unknownOf;
    private readonly double[] rowScales,
        columnScales,
        residuals;
    private readonly double parameterScale;

    /// <param name="space">The equations and their totals.</param>
    /// <param name="states">The face.</param>
    /// <param name="parameterScale">If positive, the parameter is one more unknown after the states, measured in this unit.</param>
    /// <param name="ignoresLaws">Whether the totals are left free.</param>
    public FaceSystem(StateSpace space, int[] states, double parameterScale = 0, bool ignoresLaws = false)
    {
        laws = ignoresLaws ? [] : space.Laws;
        (this.space, field, tape, States, this.parameterScale) = (space, space.Field, space.Field.Tape, states, parameterScale);
        Dimension = states.Length + (parameterScale > 0 ? 1 : 0);
        int size = Dimension + tape.IntermediateCount + laws.Count;
        (lu, rowScales, columnScales, residuals) = (new SparseLu(size, field.Budget), new double[size], new double[size], new double[size]);
        unknownOf = new int[tape.Width + tape.IntermediateCount];
        Array.Fill(unknownOf, -1);
        for (int i = 0; i < Dimension; i++)
            unknownOf[i < states.Length ? states[i] : field.Size] = i;
        for (int k = 0; k < tape.IntermediateCount; k++)
            unknownOf[tape.Width + k] = Dimension + k;
    }

    public int[] States { get; }

    /// <summary>How many leading entries of a step are changes of coordinates.</summary>
    public int Dimension { get; }

    /// <summary>The largest scaled residual at the point last linearised.</summary>
    public double Residual { get; private set; }

    /// <summary>Builds and factors the matrix at a point. False if that fails.</summary>
    /// <param name="point">Where.</param>
    /// <param name="inverseStep">For an implicit Euler step, one over its length. Zero gives Newton's method.</param>
    /// <param name="perCapita">Whether each slope is divided by its state, which removes the roots on the edges of the face.</param>
    /// <param name="normal">With the parameter as an unknown, the direction to which steps are perpendicular.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Linearise(double[] point, double inverseStep = 0, bool perCapita = false, double[]? normal = null)
    {
        field.Evaluate(point);
        field.Differentiate();
        lu.Clear();
        Residual = 0;
        for (int i = 0; i < Dimension; i++)
            columnScales[i] = i < States.Length ? field.ScaleOf(point, States[i]) : parameterScale;
        for (int k = 0; k < tape.IntermediateCount; k++)
            columnScales[Dimension + k] = tape.Magnitude(field.Size + k);

        for (int i = 0; i < States.Length; i++)
        {
            double slope = tape.Value(States[i]),
                magnitude = tape.Magnitude(States[i]),
                inertia = inverseStep * columnScales[i];
            rowScales[i] = magnitude + inertia > 0 ? magnitude + inertia : 1;
            residuals[i] = slope / rowScales[i];
            Residual = Math.Max(Residual, slope == 0 ? 0 : Math.Abs(slope) / magnitude);
            lu.Add(i, i, Regularisation + (inertia + (perCapita && !field.IsSigned[States[i]] ? slope : 0)) / rowScales[i]);
            AddGradient(i, States[i], rowScales[i]);
        }
        for (int k = 0; k < tape.IntermediateCount; k++)
        {
            lu.Add(Dimension + k, Dimension + k, 1);
            AddGradient(Dimension + k, field.Size + k, columnScales[Dimension + k]);
        }
        for (int k = 0; k < laws.Count; k++)
            AddLaw(Dimension + tape.IntermediateCount + k, laws[k], point);
        for (int i = 0; normal is not null && i < Dimension; i++)
            lu.Add(States.Length, i, normal[i]);
        return double.IsFinite(Residual) && lu.Factor();
    }

    /// <summary>The step that cancels the residuals.</summary>
    public double[] Step() => Solve([.. residuals]);

    /// <summary>The response to a right-hand side that is given for the leading rows.</summary>
    public double[] ResponseTo(double[] leading)
    {
        double[] right = new double[residuals.Length];
        Array.Copy(leading, right, Dimension);
        return Solve(right);
    }

    /// <summary>The largest change of a coordinate in a step. It is NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LengthOf(double[] step)
    {
        double length = 0;
        for (int i = 0; i < Dimension; i++)
            length = Math.Max(length, Math.Abs(step[i]));
        return length;
    }

    /// <summary>Moves a point by a multiple of a step. States that must stay positive move along their logarithms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(double[] point, double[] step, double multiple)
    {
        for (int i = 0; i < States.Length; i++)
        {
            int state = States[i];
            point[state] = field.IsSigned[state]
                ? point[state] + multiple * step[i] * field.ScaleOf(point, state)
                : point[state] * Math.Exp(multiple * step[i]);
        }
        if (parameterScale > 0)
            point[^1] += multiple * step[States.Length] * parameterScale;
    }

    private double[] Solve(double[] right)
    {
        lu.Solve(right);
        return right;
    }

    // An intermediate that is zero all over the face has the scale zero, and its derivatives, which may be infinite, do not count.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddGradient(int row, int tapeRow, double scale)
    {
        for (int at = tape.RowStarts[tapeRow]; at < tape.RowStarts[tapeRow + 1]; at++)
            if (unknownOf[tape.Columns[at]] is >= 0 and var column)
                lu.Add(row, column, scale == 0 || columnScales[column] == 0 ? 0 : -tape.Entries[at] * columnScales[column] / scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLaw(int row, ConservationLaw law, double[] point)
    {
        double size = 1e-300,
            largestFlux = 1e-300;
        for (int j = 0; j < law.States.Length; j++)
        {
            if (unknownOf[law.States[j]] is not (>= 0 and var i))
                continue;
            size += Math.Abs(law.Weights[j]) * columnScales[i];
            largestFlux = Math.Max(largestFlux, Math.Abs(law.Weights[j]) * rowScales[i]);
        }
        for (int j = 0; j < law.States.Length; j++)
        {
            if (unknownOf[law.States[j]] is not (>= 0 and var i))
                continue;
            lu.Add(row, i, law.Weights[j] * columnScales[i] / size);
            lu.Add(i, row, law.Weights[j] * rowScales[i] / largestFlux);
        }
        lu.Add(row, row, -Regularisation);
        double total = law.TotalAt(space.StartAt(point[^1]));
        if (parameterScale > 0)
        {
            const double Nudge = 1e-7;
            lu.Add(row, States.Length, (total - law.TotalAt(space.StartAt(point[^1] + Nudge * parameterScale))) / Nudge / size);
        }
        residuals[row] = (total - law.TotalAt(point)) / size;
        Residual = Math.Max(Residual, Math.Abs(residuals[row]));
    }
}
