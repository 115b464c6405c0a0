namespace Kermack.Engines;

/// <summary>What an engine does and which options it takes. Options, warnings and likelihoods follow from these.</summary>
[Flags]
internal enum EngineCapabilities
{
    /// <summary>It moves whole people.</summary>
    WholePeople = 1,

    /// <summary>It draws random numbers, so it takes a seed and a number of runs, and its likelihood needs a particle filter.</summary>
    Stochastic = 2,

    /// <summary>It takes steps of the length dt.</summary>
    FixedSteps = 4,

    /// <summary>It may solve differential equations adaptively, so it takes rtol and atol.</summary>
    Tolerances = 8,

    /// <summary>It runs on a contact network.</summary>
    ContactNetwork = 16,
}

/// <summary>A method of simulation. <see cref="EngineRegistry"/> lists them.</summary>
internal interface IEngine
{
    Engine Id { get; }

    EngineCapabilities Capabilities { get; }

    /// <summary>The name on the command line.</summary>
    string Name { get; }

    Plan Compile(Job job);

    /// <summary>A rough cost of one run, in units of a few nanoseconds. It sets the size of the pieces that ranks share.</summary>
    double CostOfRun(Job job, double people, double flows);
}
