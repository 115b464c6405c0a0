using Kermack.Inference;

namespace Kermack;

/// <summary>Finds the implementation of each <see cref="FitMethod"/>, and answers questions about it.</summary>
internal static class FitMethodRegistry
{
    private static readonly IFitMethod[] All = [new MleMethod(), new McmcMethod(), new If2Method(), new PmcmcMethod()];

    public static FitMethod DefaultFor(Engine engine) => engine.IsStochastic ? FitMethod.If2 : FitMethod.Mle;

    extension(FitMethod method)
    {
        public IFitMethod Implementation =>
            Array.Find(All, each => each.Id == method) ?? throw new ArgumentOutOfRangeException(nameof(method), "There is no such method.");

        public string Name => method.ToString().ToLowerInvariant();
        public bool UsesParticles => method.Implementation.UsesParticles;
        public bool UsesChains => method.Implementation.UsesChains;
        public bool IsStochastic => method.Implementation.IsStochastic;
    }
}
