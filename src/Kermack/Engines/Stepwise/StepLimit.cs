using Kermack.Diagnostics;

namespace Kermack.Engines.Stepwise;

/// <summary>Refuses, before any work, a job whose fixed steps are so short that it would seem to hang.</summary>
internal static class StepLimit
{
    /// <summary>The most steps in one run.</summary>
    public const double MostSteps = 1e8;

    // Up to this many steps in a run, a long job is long because of its runs or its size, which the user asked for.
    private const double OrdinarySteps = 1e6;

    // The steps of all runs together, where each run has more than that.
    private const double MostStepsInAllRuns = 1e10;

    // Steps times flows, over all runs, that take a few seconds.
    private const double MostUnaskedWork = 3e8;

    /// <summary>Checks a job's step, whoever chose it.</summary>
    public static void Check(Job job)
    {
        double steps = job.Until / job.Dt;
        if (steps > MostSteps * (1 + 1e-9) || (steps > OrdinarySteps && steps * job.Runs > MostStepsInAllRuns))
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"Reaching the end would take {Describe(job)}, which is over the limit of "
                    + (steps > MostSteps ? $"{Wording.Number(MostSteps)} in a run." : $"{Wording.Number(MostStepsInAllRuns)} in all."),
                "Use a longer --dt, or an engine that chooses its own steps: ode or exact."
            );
    }

    /// <summary>Checks a step that Kermack chose, which the user has not seen and so gets less time.</summary>
    public static void CheckChosen(Job job, double fastestRate)
    {
        double steps = job.Until / job.Dt;
        if (steps <= OrdinarySteps || steps * job.Runs * (job.Model.Transitions.Count + job.Model.Variables.Count + 1) <= MostUnaskedWork)
            return;
        bool isAllowed = steps <= MostSteps && steps * job.Runs <= MostStepsInAllRuns;
        throw new InputException(
            ErrorCode.TooLarge,
            null,
            $"The model's fastest rate is {Wording.Number(fastestRate)} per {job.Model.Clock.Unit.Singular}, so reaching the end would "
                + $"take {Describe(job)}.",
            "Look for a slip in a rate or a duration, end the run earlier, or use an engine that chooses its own steps: ode or exact."
                + (isAllowed ? $" To wait for it, pass --dt {Wording.Number(job.Dt)}." : "")
        );
    }

    private static string Describe(Job job) =>
        $"{Wording.Number(Math.Round(job.Until / job.Dt))} steps of {Wording.Number(job.Dt)}"
        + (job.Runs > 1 ? $" in each of {Wording.Number(job.Runs)} runs" : "");
}
