using static Kermack.Engines.EngineCapabilities;

namespace Kermack.Engines.Stepwise;

/// <summary>An engine with fixed steps.</summary>
internal sealed record StepwiseEngine(Engine Id, string Name, EngineCapabilities Capabilities, Func<Job, Plan> MakePlan) : IEngine
{
    public static StepwiseEngine Euler => new(Engine.Euler, "euler", FixedSteps, job => new EulerPlan(job));

    public static StepwiseEngine Binomial =>
        new(Engine.Binomial, "binomial", WholePeople | Stochastic | FixedSteps, job => new BinomialPlan(job));

    public static StepwiseEngine Bernoulli => Binomial with { Id = Engine.Bernoulli, Name = "bernoulli" };

    public Plan Compile(Job job) => MakePlan(job);

    public double CostOfRun(Job job, double people, double flows) => job.Until / job.Dt * flows;
}
