using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Engines;

/// <summary>Watches one run of an engine that follows every event, and ends it if it cannot finish within the limit.</summary>
/// <remarks>
/// The pace alone would condemn a long run for its first wave, and the equations alone one that dies out by chance.
/// So a run is ended early only when both say that it is hopeless.
/// </remarks>
internal sealed class EventLimit(Job job)
{
    public const double MostEvents = 1e10;
    private const long FirstLook = 1 << 21;
    private const int MostPilotSteps = 200_000;

    private long start,
        nextLook;
    private (long Events, double Time, double Pace) seen;
    private double? expected;

    /// <summary>Starts on a run, given the engine's count of events so far.</summary>
    public void Begin(long count, double time) => (start, nextLook, seen, expected) = (count, FirstLook, (0, time, double.NaN), null);

    /// <param name="count">The engine's count of events so far.</param>
    /// <param name="time">Where the run has got to.</param>
    /// <param name="block">The run's block.</param>
    /// <param name="run">The run's number.</param>
    /// <param name="supervisor">Throws if the work is to stop.</param>
    /// <param name="done">What to tell the supervisor meanwhile.</param>
    public ComputationException? Check(long count, double time, ResultBlock block, long run, ProgressCallback supervisor, double done)
    {
        long events = count - start;
        if (events > MostEvents)
            return Refusal(time, "has taken");
        if (events < nextLook)
            return null;

        double left = (block.Cloud?.End ?? job.Until) - time,
            pace = (events - seen.Events) / (time - seen.Time),
            growth = Math.Log(pace / seen.Pace) / (time - seen.Time);
        (seen, nextLook) = ((events, time, pace), 2 * events);

        // The equations cannot follow a particle from the middle of its path, but its leg is too short for the pace to mislead.
        bool isHopeless = block.Cloud is not null
            ? pace * left > MostEvents
            : events + pace * (growth > 0 ? double.ExpM1(growth * left) / growth : left) > MostEvents
                && (expected ??= Expected(block.Vary ?? job.Vary, run, supervisor, done)) > MostEvents;
        return isHopeless
            ? Refusal(time, $"has {Wording.Number(Math.Round(pace))} events in each {job.Model.Clock.Unit.Plural[..^1]}, and would take")
            : null;
    }

    // How many events the equations give for the whole run, or NaN if they do not say.
    private double Expected(ParameterSource? vary, long run, ProgressCallback supervisor, double done)
    {
        CheckedModel model = job.Model;
        var pilot = new Job(model, job.Routines, Engine.Ode, job.Until)
        {
            Vary = vary,
            Rtol = 1e-5,
            MostSteps = MostPilotSteps,
            Integrals = [Expr.Sum(model.Transitions.Select(transition => transition.Flux))],
            Finals = [new Quantity("", Expr.Leaf(Op.Cumulative, model.Flows.Count))],
        };
        var block = new ResultBlock(pilot.Cells, 1) { FirstRun = run, Count = 1 };
        try
        {
            Plan.For(pilot).Simulator<OneLane>(_ => supervisor(done)).Run(block);
            return block[pilot.FirstFinal][0];
        }
        catch (KermackException failure)
        {
            return failure.Diagnostics[0].Kind == ErrorCode.Overflow ? double.PositiveInfinity : double.NaN;
        }
    }

    private ComputationException Refusal(double time, string state) =>
        new(
            ErrorCode.TooLarge,
            null,
            $"At {job.Model.Clock.Describe(time)}, a run {state} over the limit of {Wording.Number(MostEvents)} events.",
            "Look for growth that nothing limits, or end the run earlier. For very many people, use --engine binomial or ode."
        );
}
