using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Dynamics.Bifurcations;

/// <summary>The long-run states of a forced model at one value of the parameter.</summary>
/// <param name="Value">The parameter.</param>
/// <param name="Period">After how many periods of the forcing they repeat. Null for chaos, or a run that has not settled.</param>
/// <param name="Columns">Each column's samples: one cycle if they repeat, and otherwise all.</param>
internal sealed record Attractor(double Value, int? Period, double[][] Columns);

/// <summary>A forced model sampled once in each period of its forcing, after its transient has passed.</summary>
/// <param name="Interval">The time between samples.</param>
/// <param name="Transient">The time before the first.</param>
/// <param name="Attractors">One for each value of the parameter.</param>
/// <param name="Warnings">What the user should know.</param>
internal sealed record StroboscopicMap(double Interval, double Transient, List<Attractor> Attractors, List<Diagnostic> Warnings)
{
    public const int Samples = 64,
        DefaultTransientPeriods = 500;
    private const double Repeated = 1e-5;

    /// <param name="parameter">What is varied, and in which model.</param>
    /// <param name="values">Its values.</param>
    /// <param name="columns">What to sample.</param>
    /// <param name="interval">The period of the forcing.</param>
    /// <param name="transient">How long to wait, or null for the default.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static StroboscopicMap Of(
        FreeParameter parameter,
        double[] values,
        IReadOnlyList<Quantity> columns,
        double interval,
        double? transient,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        List<Diagnostic> warnings = [];
        interval = TruePeriod(parameter, interval, transient ?? DefaultTransientPeriods * interval, warnings);
        double skipped = transient is { } time ? Math.Max(1, Math.Ceiling(time / interval - 1e-9)) : DefaultTransientPeriods;
        CheckedModel model = parameter.Model.Checked;

        // Tallies grow for ever, so only the states that feed back are compared.
        var field = new VectorField(model.FrozenAt(0.3819 * interval), model.StartingState(), new WorkBudget(cancellation), parameter.Leaf);
        int[] compared = [.. Enumerable.Range(0, field.Size).Where(state => field.IsLive[state] || !field.IsLive.Contains(true))];

        // The first row only starts the count for a column such as new(infection).
        double[] times = [.. Enumerable.Range(0, Samples + 1).Select(row => (skipped - 1 + row) * interval)];
        var setup = new RunSetup(parameter.Model, new RunOptions { Until = times[^1] }, progress, cancellation);
        Job job = setup.Job with
        {
            Until = times[^1],
            Runs = values.Length,
            RowTimes = times,
            Columns = [.. columns, .. compared.Select(state => new Quantity("", Expr.State(state)))],
            Vary = (run, leaves) => leaves[parameter.Leaf] = values[run],
            Rtol = 1e-9,

            // Between epidemics the infected fall by many orders of magnitude, and the timing of the next depends on how far.
            Atol = 1e-60 * field.Typical[0],
        };
        double[][][] runs;
        try
        {
            runs = Orbits.Solve(job, setup.Workers);
        }
        catch (ComputationException failure) when (failure.Run is { } run)
        {
            throw new ComputationException(failure.Diagnostics[0].After($"With {parameter.Describe(values[run])}:"));
        }

        Attractor Summarise(double[][] run, int index)
        {
            double[][] samples = Array.ConvertAll(run, column => column[1..]);
            int? period = PeriodOf(samples[columns.Count..], Array.ConvertAll(compared, state => 1e-9 * field.Typical[state]));
            return new Attractor(
                values[index],
                period,
                Array.ConvertAll(samples[..columns.Count], column => column[^(period ?? Samples)..])
            );
        }
        return new StroboscopicMap(interval, skipped * interval, [.. runs.Select(Summarise)], [.. warnings, .. setup.Warnings]);
    }

    // A slowly fading alternation nearly repeats after two periods, so a cycle must fit far better than any shorter one.
    private static int? PeriodOf(double[][] states, double[] negligible)
    {
        double[] sizes = [.. states.Select((samples, i) => samples.Max(Math.Abs) + negligible[i])];
        double bestShorter = double.PositiveInfinity;
        for (int lag = 1; lag <= Samples / 2; lag++)
        {
            double mismatch = 0;
            for (int i = 0; i < states.Length; i++)
                for (int row = lag; row < Samples; row++)
                    mismatch = Math.Max(mismatch, Math.Abs(states[i][row] - states[i][row - lag]) / sizes[i]);
            if (mismatch < Repeated)
                return mismatch < 1e-3 * bestShorter ? lag : null;
            bestShorter = Math.Min(bestShorter, mismatch);
        }
        return null;
    }

    // Models often take a year as 365 days or 52 weeks. Samples a quarter of a day late each year would drift through the seasons.
    private static double TruePeriod(FreeParameter parameter, double interval, double from, List<Diagnostic> warnings)
    {
        double[] years = [365.25, 365, 364, 360];
        CheckedModel[] ends = [parameter.At(parameter.Low), parameter.At(parameter.High)];
        string unit = parameter.Model.TimeUnit;
        foreach (
            double period in years.SelectMany(said => years.Select(meant => meant == said ? interval : interval / said * meant)).Distinct()
        )
        {
            if (!Array.TrueForAll(ends, model => TimeDependence.Repeats(model, period, from)))
                continue;
            if (period != interval)
                warnings.Add(
                    new(
                        ErrorCode.IgnoredOption,
                        null,
                        $"--strobe is {Wording.Number(interval)} {unit}, but the model repeats "
                            + $"every {Wording.Number(period)}, so it was sampled that often.",
                        "A year has 365.25 days. Write 'year' in the model, or give --strobe the model's own period."
                    )
                );
            return period;
        }
        throw new InputException(
            ErrorCode.BadOption,
            null,
            $"The model's rates and timeline do not repeat every {Wording.Number(interval)} {unit}.",
            "Give --strobe the period of the forcing, or a whole multiple of it. That period cannot be what is varied."
        );
    }
}
