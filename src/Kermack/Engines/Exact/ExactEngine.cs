using Kermack.Engines.Ode;
using static Kermack.Engines.EngineCapabilities;

namespace Kermack.Engines.Exact;

internal sealed class ExactEngine : IEngine
{
    public Engine Id => Engine.Exact;
    public string Name => "exact";
    public EngineCapabilities Capabilities => WholePeople | Stochastic | Tolerances;

    public Plan Compile(Job job) =>
        !ExactPlan.Suits(job) ? new OdePlan(job)
        : job.Model.Transitions.Count > SparsePlan.MostDense ? new SparsePlan(job)
        : new ExactPlan(job);

    public double CostOfRun(Job job, double people, double flows) => 2 * people;
}
