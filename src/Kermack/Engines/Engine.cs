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

internal static class EngineFacts
{
    extension(Engine engine)
    {
        /// <summary>The name on the command line.</summary>
        public string Name =>
            engine switch
            {
                Engine.Ode => "ode",
                Engine.Euler => "euler",
                Engine.Exact => "exact",
                Engine.Binomial => "binomial",
                Engine.Bernoulli => "bernoulli",
                Engine.Network => "network",
                _ => "master",
            };

        /// <summary>Whether it moves whole people.</summary>
        public bool CountsPeople => engine is not (Engine.Ode or Engine.Euler);

        /// <summary>Whether it draws random numbers.</summary>
        public bool IsStochastic => engine is Engine.Exact or Engine.Binomial or Engine.Bernoulli or Engine.Network;

        public bool IsStepwise => engine is Engine.Euler or Engine.Binomial or Engine.Bernoulli;
    }
}
