using static Kermack.Engines.EngineCapabilities;

namespace Kermack.Engines.Master;

/// <summary>It makes no runs, so callers solve it with <see cref="Ensembles.MasterSummary"/> rather than compile a plan.</summary>
internal sealed class MasterEngine : IEngine
{
    public Engine Id => Engine.Master;
    public string Name => "master";
    public EngineCapabilities Capabilities => WholePeople;

    public Plan Compile(Job job) => throw new InvalidOperationException("The master engine has no runs to simulate.");

    public double CostOfRun(Job job, double people, double flows) => 0;
}
