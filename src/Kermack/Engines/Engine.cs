namespace Kermack;

/// <summary>The method that simulates a model.</summary>
public enum Engine
{
    /// <summary>The differential equations, solved adaptively, with located events and peaks.</summary>
    Ode,

    /// <summary>Euler's fixed steps, exactly as taught.</summary>
    Euler,

    /// <summary>Gillespie's method: every event, exact for rates that vary in time too.</summary>
    Exact,

    /// <summary>Fixed steps in which each person leaves with probability 1 - exp(-rate × dt).</summary>
    Binomial,

    /// <summary>Fixed steps in which each person leaves with probability rate × dt.</summary>
    Bernoulli,

    /// <summary>The master equation: exact means, spreads and quantiles with no sampling, for small populations.</summary>
    Master,

    /// <summary>Every event among people on the contact network that <see cref="RunOptions.Network"/> gives.</summary>
    Network,
}
