namespace Kermack.Tests.Engines;

public class RegistryTests
{
    [Fact]
    public void Each_engine_has_its_own_implementation_and_is_named_like_its_enum_member() =>
        Assert.All(
            Enum.GetValues<Engine>(),
            engine => Assert.Equal((engine, engine.ToString().ToLowerInvariant()), (engine.Implementation.Id, engine.Name))
        );

    [Fact]
    public void Each_fit_method_has_an_implementation() =>
        Assert.Equal(Enum.GetValues<FitMethod>(), Enum.GetValues<FitMethod>().Select(method => method.Implementation.Id));

    [Theory, InlineData(-1), InlineData(99)]
    public void An_unknown_engine_or_method_is_refused(int number)
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => ((Engine)number).Implementation);
        Assert.Throws<ArgumentOutOfRangeException>(() => ((FitMethod)number).Implementation);
    }
}
