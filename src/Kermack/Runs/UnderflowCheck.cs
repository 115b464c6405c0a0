using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;

namespace Kermack.Runs;

/// <summary>
/// Repeats single runs of a study or a fit, watching for a count that becomes too small to follow and could later have grown.
/// The watch follows one run at a time, so it cannot be kept on while many run side by side. It is for one thread.
/// </summary>
internal sealed class UnderflowCheck
{
    // An underflow takes a fall by a factor of about e^700. The margin allows for points of a study that are not checked.
    private const double SafeLogDecay = 400;

    private readonly Job job;
    private readonly Workers workers;
    private readonly Transition[]? steadyExits;
    private Plan? plan;
    private Simulator? simulator;

    private UnderflowCheck(Job job, Workers workers) => (this.job, this.workers, steadyExits) = (job, workers, SteadyExits(job));

    /// <summary>Whether any run so far had a count so small that a run at other values might lose it.</summary>
    public bool CameClose => plan?.Findings.NearsUnderflow == true;

    /// <summary>Null for an engine that counts whole people, which cannot underflow.</summary>
    public static UnderflowCheck? For(Job job, Workers workers) => job.Engine.CountsPeople ? null : new(job, workers);

    /// <summary>The warning for the run with these parameters, if it needs one.</summary>
    public Diagnostic? At(ParameterSource parameters)
    {
        if (IsTooShortToUnderflow(parameters))
            return null;
        plan ??= Plan.For(job with { Runs = 1, Vary = null, WatchesTroughs = true });
        simulator ??= plan.Simulator(workers.BitsFor(1), _ => workers.Cancellation.ThrowIfCancellationRequested());
        try
        {
            simulator.Run(new ResultBlock(plan.Job.Cells, 1) { Vary = parameters, Count = 1 });
        }
        catch (ComputationException)
        {
            // The work itself has already met this run, and has reported or allowed for its failure.
            return null;
        }
        return new TroughWarnings(plan.Job, null).Of(plan.Findings).FirstOrDefault(warning => warning.Kind == ErrorCode.Underflow);
    }

    // The ways out of the infected states, if each has a constant rate per person and nothing else can shrink them. Otherwise null.
    private static Transition[]? SteadyExits(Job job)
    {
        CheckedModel model = job.Model;
        if (job.Engine != Engine.Ode || model.Variables.Count > 0 || !model.Timeline.All(line => line is Change))
            return null;
        var infection = Infection.Of(model);
        Transition[] exits = [.. model.Transitions.Where(each => each.Takes.Any(term => infection.Carries(term.State)))];
        return exits.Length > 0 && exits.All(each => each.PerPerson && !each.Rate.DependsOn(~Depends.Parameters)) ? exits : null;
    }

    // This spares most models the time that it takes to compile the watched run.
    private bool IsTooShortToUnderflow(ParameterSource parameters)
    {
        if (steadyExits is null)
            return false;
        double[] values = [.. job.Model.Values];
        parameters(0, values);
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(values);
        double fastest = steadyExits.GroupBy(each => each.Takes[0].State).Max(exits => exits.Sum(each => value[each.Rate]));
        return fastest * job.Until < SafeLogDecay;
    }
}
