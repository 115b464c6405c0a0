using static Kermack.Engines.EngineCapabilities;

namespace Kermack.Engines.Network;

internal sealed class NetworkEngine : IEngine
{
    public Engine Id => Engine.Network;
    public string Name => "network";
    public EngineCapabilities Capabilities => WholePeople | Stochastic | ContactNetwork;

    public Plan Compile(Job job) => new NetworkPlan(job);

    public double CostOfRun(Job job, double people, double flows) => 40 * people;
}
