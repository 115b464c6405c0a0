namespace Kermack.Inference.Rt;

/// <summary>
/// Makes a count for every day. A missing period lies on the line between its neighbours. A total of several days is spread
/// at the growth rate that its own reproduction number implies: the fixed point of the iteration of Nash and colleagues (2023).
/// A period depends only on those before it, so each is solved in turn.
/// </summary>
internal static class DailyCases
{
    // At this rate a day, nearly all of a period's cases are on its first or last day, and a steeper one changes nothing.
    private const double SteepestGrowth = 8;

    public static double[] Of(Incidence incidence, SerialInterval serial, GammaPosterior prior)
    {
        CaseCount[] tallies = FillGaps(incidence.Tallies);
        double[] daily = new double[incidence.Days];
        Spread(tallies[0], 0, daily);

        // The first period has no past to give it a rate, so it takes the second's.
        if (tallies is [{ Days: > 1 } first, var second, ..])
            Settle([first, second]);
        foreach (CaseCount tally in tallies.AsSpan(1))
        {
            if (tally.Days == 1)
                daily[tally.Start] = tally.Cases;
            else
                Settle([tally]);
        }
        return daily;

        // Leaves the periods spread at the rate that agrees with the last one's estimate.
        void Settle(CaseCount[] periods)
        {
            CaseCount last = periods[^1];
            for ((double low, double high) = (-SteepestGrowth, SteepestGrowth); high - low > 1e-10;)
            {
                double growth = (low + high) / 2,
                    infectiousness = 0;
                foreach (CaseCount period in periods)
                    Spread(period, growth, daily);
                for (int day = last.Start; day < last.End; day++)
                    infectiousness += serial.Infectiousness(daily, day);
                (low, high) = serial.ReproductionAt(growth) > prior.After(last.Cases, infectiousness).Mean ? (low, growth) : (growth, high);
            }
        }
    }

    private static void Spread(CaseCount tally, double growth, double[] daily)
    {
        Span<double> days = daily.AsSpan(tally.Start, tally.Days);
        double sum = 0;
        for (int day = 0; day < days.Length; day++)
            sum += days[day] = Math.Exp(growth * (growth > 0 ? day + 1 - days.Length : day));
        foreach (ref double cases in days)
            cases *= tally.Cases / sum;
    }

    private static CaseCount[] FillGaps(CaseCount[] tallies)
    {
        CaseCount[] filled = [.. tallies];
        for (int before = 0, after = 1; after < tallies.Length; after++)
        {
            if (tallies[after].IsMissing)
                continue;
            for (int gap = before + 1; gap < after; gap++)
            {
                double along = (double)(gap - before) / (after - before);
                filled[gap] = tallies[gap] with { Cases = tallies[gap].Days * double.Lerp(Rate(before), Rate(after), along) };
            }
            before = after;
        }
        return filled;

        double Rate(int index) => tallies[index].Cases / tallies[index].Days;
    }
}
