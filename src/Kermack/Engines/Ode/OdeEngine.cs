using static Kermack.Engines.EngineCapabilities;

namespace Kermack.Engines.Ode;

internal sealed class OdeEngine : IEngine
{
    public Engine Id => Engine.Ode;
    public string Name => "ode";
    public EngineCapabilities Capabilities => Tolerances;

    public Plan Compile(Job job) => new OdePlan(job);

    public double CostOfRun(Job job, double people, double flows) => 300 * flows;
}
