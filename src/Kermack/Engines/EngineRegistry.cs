using Kermack.Engines;
using Kermack.Engines.Stepwise;

namespace Kermack;

/// <summary>Finds the implementation of each <see cref="Engine"/>, and answers questions about it.</summary>
internal static class EngineRegistry
{
    // In the order of the enum.
    private static readonly IEngine[] All =
    [
        new Engines.Ode.OdeEngine(),
        StepwiseEngine.Euler,
        new Engines.Exact.ExactEngine(),
        StepwiseEngine.Binomial,
        StepwiseEngine.Bernoulli,
        new Engines.Master.MasterEngine(),
        new Engines.Network.NetworkEngine(),
    ];

    extension(Engine engine)
    {
        public IEngine Implementation =>
            (uint)engine < All.Length
                ? All[(int)engine]
                : throw new ArgumentOutOfRangeException(nameof(engine), "There is no such engine.");

        public string Name => engine.Implementation.Name;
        public bool CountsPeople => engine.Has(EngineCapabilities.WholePeople);
        public bool IsStochastic => engine.Has(EngineCapabilities.Stochastic);
        public bool IsStepwise => engine.Has(EngineCapabilities.FixedSteps);
        public bool UsesTolerances => engine.Has(EngineCapabilities.Tolerances);
        public bool UsesNetwork => engine.Has(EngineCapabilities.ContactNetwork);

        private bool Has(EngineCapabilities capability) => (engine.Implementation.Capabilities & capability) != 0;
    }
}
