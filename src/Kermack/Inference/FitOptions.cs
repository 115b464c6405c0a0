namespace Kermack;

/// <summary>How a model is fitted.</summary>
public enum FitMethod
{
    /// <summary>Maximum likelihood, with profile intervals. It ignores priors.</summary>
    Mle,

    /// <summary>The posterior, by several adaptive Markov chains.</summary>
    Mcmc,

    /// <summary>Maximum likelihood for a stochastic engine, by iterated filtering.</summary>
    If2,

    /// <summary>The posterior for a stochastic engine, by chains that run a particle filter at each step.</summary>
    Pmcmc,
}

/// <summary>What to estimate, and how. What is left out has a sound default. Immutable.</summary>
public sealed record FitOptions
{
    /// <summary>
    /// The parameters and starting counts to estimate, each as <c>name</c> or <c>name=LOW..HIGH</c>. A table's name stands for each of its cells.
    /// </summary>
    public IReadOnlyList<string> Estimate { get; init; } = [];

    /// <summary>The default is <see cref="FitMethod.Mle"/>, or <see cref="FitMethod.If2"/> with a stochastic engine.</summary>
    public FitMethod? Method { get; init; }

    /// <summary>How to read the file of data.</summary>
    public DataOptions Data { get; init; } = new();

    /// <summary>
    /// The engine, its step or tolerances, the seed and the threads. Where particles are needed and the engine has no chance in it,
    /// a stochastic one is chosen. For a likelihood, its runs are the number of filters, by default 10.
    /// </summary>
    public RunOptions Run { get; init; } = new();

    /// <summary>How many points a search for the maximum starts from. The default is 32, or 4 for iterated filtering.</summary>
    public int? Starts { get; init; }

    /// <summary>How many chains there are. The default is 8, or 4 where each step is costly.</summary>
    public int? Chains { get; init; }

    /// <summary>How many draws each chain makes after its warm-up. By default they go on until they have converged, within a limit.</summary>
    public int? Draws { get; init; }

    /// <summary>The particles in a filter. The default is 2,000 for a likelihood, and for a fit as many as it needs.</summary>
    public int? Particles { get; init; }

    /// <summary>The passes of iterated filtering. The default is 60.</summary>
    public int? Iterations { get; init; }
}
