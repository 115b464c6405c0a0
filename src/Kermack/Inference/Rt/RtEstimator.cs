using Kermack.Diagnostics;

namespace Kermack.Inference.Rt;

/// <summary>
/// The method of Cori, Ferguson, Fraser and Cauchemez (2013): a day's cases are Poisson, with a mean of R times the
/// infectiousness of earlier cases, and R is constant within a window.
/// </summary>
internal sealed class RtEstimator
{
    private const double WidestVariation = 0.3,
        MostFilledIn = 1.0 / 3,
        MostIntervalsInPeriod = 3;

    // In cases' worth of infectiousness. Below these the prior is all, and one unseen source would change much.
    private const double NoSources = 0.01,
        FewSources = 3;

    // An outbreak that is seen from its start begins with a few cases a day.
    private const double EstablishedCases = 10;

    private readonly Incidence incidence;
    private readonly GammaPosterior prior;
    private readonly int firstSoundDay;

    // By period: all the infectiousness, and the part that comes from counts that were filled in.
    private readonly double[] infectiousness,
        guessed;

    private RtEstimator(Incidence incidence, SerialInterval serial, GammaPosterior prior)
    {
        (this.incidence, this.prior) = (incidence, prior);
        CaseCount[] tallies = incidence.Tallies;
        double[] daily = DailyCases.Of(incidence, serial, prior),
            filledIn = new double[daily.Length];
        foreach (CaseCount tally in tallies.Where(tally => tally.IsMissing))
            Array.Copy(daily, tally.Start, filledIn, tally.Start, tally.Days);
        (infectiousness, guessed) = (ByPeriod(daily), ByPeriod(filledIn));
        firstSoundDay = daily[0] >= EstablishedCases ? serial.Quantile(0.95) : 0;

        double[] ByPeriod(double[] cases) =>
            Array.ConvertAll(tallies, tally => Enumerable.Range(tally.Start, tally.Days).Sum(day => serial.Infectiousness(cases, day)));
    }

    /// <summary>A window ends with each period after the first, and is the fewest whole periods that cover so many days.</summary>
    public static RtEstimate Estimate(
        Incidence incidence,
        SerialInterval serial,
        GammaPosterior prior,
        int windowDays,
        CancellationToken cancellation = default
    )
    {
        incidence = incidence.WithoutLongGaps(MostIntervalsInPeriod * serial.Mean);
        RefuseLongPeriods(incidence, serial);
        var estimator = new RtEstimator(incidence, serial, prior);
        CaseCount[] tallies = incidence.Tallies;
        List<RtWindow> windows = [];
        for (int first = 1, last = 1; last < tallies.Length; last++)
        {
            cancellation.ThrowIfCancellationRequested();
            while (first < last && tallies[last].End - tallies[first + 1].Start >= windowDays)
                first++;
            if (tallies[last].End - tallies[first].Start >= windowDays)
                windows.Add(estimator.Window(first, last));
        }
        if (windows.Count == 0)
        {
            throw new InputException(
                ErrorCode.BadSeries,
                null,
                $"The data cover {incidence.Days} {(incidence.Days == 1 ? "day" : "days")}, "
                    + $"too few for a window of {windowDays} after the first count.",
                "Give more data, or a shorter --window."
            );
        }
        if (windows.TrueForAll(window => window.Belief is null))
        {
            throw new ComputationException(
                ErrorCode.NoAnswer,
                null,
                "No window has an estimate: in each, too many counts are missing or no earlier case could have caused any.",
                "Check the column. If days with no cases are blank or absent, write 0 for them."
            );
        }
        return new RtEstimate(incidence, serial, prior, windows);
    }

    private static void RefuseLongPeriods(Incidence incidence, SerialInterval serial)
    {
        if (incidence.LongestPeriod <= MostIntervalsInPeriod * serial.Mean)
            return;
        CaseCount longest = incidence.Tallies.MaxBy(tally => tally.Days);
        throw new InputException(
            ErrorCode.BadSeries,
            null,
            $"The count that ends on {incidence.Spell(incidence.FirstDay + longest.End - 1)} is a total of {longest.Days} days, "
                + "which is more than three serial "
                + $"intervals of {Wording.Number(serial.Mean)} days. Such totals hide who could have infected whom.",
            "Use counts for shorter periods, or fit a model with 'kermack fit'. The serial interval is in days, even for weekly totals."
        );
    }

    private RtWindow Window(int first, int last)
    {
        CaseCount[] tallies = incidence.Tallies;
        double cases = 0,
            exposure = 0,
            doubtful = 0;
        int observed = 0;
        for (int period = first; period <= last; period++)
        {
            if (tallies[period].IsMissing)
                continue;
            observed++;
            cases += tallies[period].Cases;
            exposure += infectiousness[period];
            doubtful += guessed[period];
        }
        GammaPosterior belief = prior.After(cases, exposure);
        Footing footing =
            observed == 0 || doubtful > MostFilledIn * exposure ? Footing.MissingData
            : exposure < NoSources ? Footing.NoSource
            : tallies[first].Start < firstSoundDay ? Footing.TooEarly
            : belief.Sd > WidestVariation * belief.Mean || exposure < FewSources ? Footing.FewCases
            : Footing.Sound;
        return new RtWindow(
            incidence.FirstDay + tallies[first].Start,
            incidence.FirstDay + tallies[last].End - 1,
            cases,
            footing,
            footing is Footing.MissingData or Footing.NoSource ? null : belief
        );
    }
}
