using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;

namespace Kermack.Runs;

/// <summary>
/// Repeats single runs of a study or a fit, watching for a count that becomes too small to follow and could later have grown.
/// The watch follows one run at a time, so it cannot be kept on while many run side by side. It is for one thread.
/// </summary>
internal sealed class UnderflowCheck
{
    private readonly Plan plan;
    private readonly Simulator simulator;

    private UnderflowCheck(Job job, Workers workers)
    {
        plan = Plan.For(job with { Runs = 1, Vary = null, WatchesTroughs = true });
        simulator = plan.Simulator(workers.BitsFor(1), _ => workers.Cancellation.ThrowIfCancellationRequested());
    }

    /// <summary>Whether any run so far had a count so small that a run at other values might lose it.</summary>
    public bool CameClose => plan.Findings.NearsUnderflow;

    /// <summary>Null for an engine that counts whole people, which cannot underflow.</summary>
    public static UnderflowCheck? For(Job job, Workers workers) => job.Engine.CountsPeople ? null : new(job, workers);

    /// <summary>The warning for the run with these parameters, if it needs one.</summary>
    public Diagnostic? At(ParameterSource parameters)
    {
        try
        {
            simulator.Run(new Block(plan.Job.Cells, 1) { Vary = parameters, Count = 1 });
        }
        catch (ComputationException)
        {
            // The work itself has already met this run, and has reported or allowed for its failure.
            return null;
        }
        return new TroughWarnings(plan.Job, null).Of(plan.Findings).FirstOrDefault(warning => warning.Kind == ErrorCode.Underflow);
    }
}
