namespace Kermack.Dynamics.Bifurcations;

/// <summary>A point of a branch, with what is needed to go on from it and to compare it with the next.</summary>
internal sealed record Station(double[] Point, double[] Tangent, Spectrum Spectrum, bool? IsStable)
{
    /// <summary>
    /// The leading mode of each block of empty states that can grow. Only that one leads to equilibria with nothing negative.
    /// </summary>
    public Mode[] Invasions { get; } = [.. Spectrum.Modes.Where(mode => mode.IsInvasion && mode.Grows).DistinctBy(mode => mode.Block[0])];

    /// <summary>How many modes grow within the face.</summary>
    public int Unstable { get; } = Spectrum.Modes.Count(mode => !mode.IsInvasion && mode.Grows);

    /// <summary>Whether that count can be trusted.</summary>
    public bool IsHyperbolic { get; } = Spectrum.IsComplete && Spectrum.Modes.All(mode => mode.IsInvasion || mode.Grows || mode.Decays);

    public static Station At(StateSpace space, double[] point, double[] tangent)
    {
        var spectrum = Spectrum.At(space, point);
        return new(
            point,
            tangent,
            spectrum,
            spectrum.IsStable ?? (spectrum.IsComplete ? null : StabilityWithoutEigenvalues.At(space, point))
        );
    }

    /// <summary>Whether only one of two points is unstable, where the rates are 0/0 and there are no eigenvalues to say why.</summary>
    public bool DiffersWithoutEigenvalues(Station other) =>
        !Spectrum.IsComplete && !other.Spectrum.IsComplete && IsStable == false != (other.IsStable == false);

    public IEnumerable<Mode> InvasionsNotIn(Station other) =>
        Invasions.Where(mode => !other.Invasions.Any(known => known.Block.Intersect(mode.Block).Any()));
}

/// <summary>
/// Finds the bifurcations within one step, by bisection on the number of eigenvalues with a positive real part. Two real eigenvalues
/// that merely add up to zero change no count, so a neutral saddle is never taken for a Hopf point.
/// </summary>
internal sealed class BifurcationDetector(StateSpace space, Arclength curve)
{
    private const double Precision = 1e-12,
        LeastTurn = 1e-10;
    private const int MostEvaluations = 400;

    /// <summary>The bifurcations between two neighbours, in order.</summary>
    public List<Bifurcation> Between(Station first, Station last)
    {
        bool countsWithin = first.IsHyperbolic && last.IsHyperbolic,
            turns = first.Tangent[^1] * last.Tangent[^1] < 0 && Math.Abs(first.Tangent[^1] - last.Tangent[^1]) > LeastTurn;
        List<Bifurcation> found = [];
        int evaluations = 0;
        void Bisect(Station a, Station b)
        {
            bool invasionsDiffer = a.InvasionsNotIn(b).Any() || b.InvasionsNotIn(a).Any();
            if (!(countsWithin && a.Unstable != b.Unstable) && !invasionsDiffer && !a.DiffersWithoutEigenvalues(b))
                return;
            double[] chord = curve.Offset(a.Point, b.Point);
            double length = Math.Sqrt(Arclength.Dot(chord, chord));

            // A threshold may be tiny beside the range, as a mass-action coefficient's is, so its own digits count too.
            bool isCoarse = length > Precision || (length > 1e-22 && Math.Abs(b.Point[^1] - a.Point[^1]) > 1e-10 * Math.Abs(a.Point[^1]));
            double[]? middle =
                isCoarse && evaluations++ < MostEvaluations
                    ? curve.Correct(curve.Predict(a.Point, chord, 0.5), Array.ConvertAll(chord, part => part / length))
                    : null;
            if (middle is null || Math.Max(curve.Distance(a.Point, middle), curve.Distance(middle, b.Point)) > 0.9 * length)
            {
                found.AddRange(
                    invasionsDiffer || countsWithin ? Classify(a, b, countsWithin, turns) : [new(BifurcationKind.Transcritical, a.Point)]
                );
                return;
            }
            var between = Station.At(space, middle, a.Tangent);
            Bisect(a, between);
            Bisect(between, b);
        }
        Bisect(first, last);

        // Where two branches cross and this one turns back, an eigenvalue touches zero and no count changes.
        if (turns && countsWithin && first.Unstable == last.Unstable && found.Count == 0 && Turn(first, last) is { } tip)
            found.Add(new(BifurcationKind.Pitchfork, tip));
        return found;
    }

    private double[]? Turn(Station first, Station last)
    {
        double[] Along(double length) => curve.Predict(first.Point, first.Tangent, length);
        double Slope(double length) =>
            curve.Correct(Along(length), first.Tangent) is { } point ? curve.Tangent(point, first.Tangent)?[^1] ?? 0 : 0;
        double end = Arclength.Dot(curve.Offset(first.Point, last.Point), first.Tangent);
        double tip = Numerics.Roots.Bracket(Slope, 0, end, 1e-6 * end).First;
        return curve.Correct(Along(tip), first.Tangent) ?? Along(tip);
    }

    private static IEnumerable<Bifurcation> Classify(Station a, Station b, bool countsWithin, bool turns)
    {
        bool rises = a.Tangent[^1] > 0;
        foreach (
            (Mode mode, bool isGained) in b.InvasionsNotIn(a)
                .Select(mode => (mode, true))
                .Concat(a.InvasionsNotIn(b).Select(mode => (mode, false)))
        )
            yield return new(BifurcationKind.Transcritical, a.Point) { Invaders = mode.Block, InvadesAbove = isGained == rises };
        if (!countsWithin || a.Unstable == b.Unstable)
            yield break;
        Mode crossing = (a.Unstable > b.Unstable ? a : b).Spectrum.Modes.Last(mode => !mode.IsInvasion && mode.Grows);
        double frequency = Math.Abs(crossing.Value.Imaginary);
        if ((a.Unstable - b.Unstable) % 2 != 0 || frequency == 0)
            yield return new(turns ? BifurcationKind.Fold : BifurcationKind.Transcritical, a.Point);
        else
        {
            // At a corner of a rate the pair jumps across the axis, and the cycles have no period that the eigenvalues give.
            bool isSmooth = crossing.Value.Real < 1e-4 * frequency;
            yield return new(BifurcationKind.Hopf, a.Point) { Period = isSmooth ? Math.Tau / frequency : null };
        }
    }
}
