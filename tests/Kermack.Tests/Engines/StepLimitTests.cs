namespace Kermack.Tests.Engines;

public class StepLimitTests
{
    private static Model Sir(double illness) => Model.Example("town-flu").With("illness", illness);

    [Theory]
    [InlineData(Engine.Euler, 1e-5, null)]
    [InlineData(Engine.Binomial, 1e-5, null)]
    [InlineData(Engine.Bernoulli, 1e-5, null)]
    [InlineData(Engine.Binomial, 1e-3, null)]
    [InlineData(Engine.Euler, 7, 1e-7)]
    [InlineData(Engine.Bernoulli, 7, 1e-5)]
    public void Steps_that_would_seem_to_hang_are_refused(Engine engine, double illness, double? dt) =>
        Assert.Equal("K606", Assert.Throws<InputException>(() => Sim.Run(Sir(illness), engine, dt, runs: 1000)).Diagnostics[0].Code);

    [Fact]
    public void A_single_run_of_a_few_million_steps_is_made() =>
        Near.Relative(136.974, Sim.Run(Sir(2e-3), Engine.Euler).Final["S"], 0.03);

    [Fact]
    public void A_refusal_offers_the_step_to_those_who_want_to_wait() =>
        Assert.Contains(
            "pass --dt",
            Assert.Throws<InputException>(() => Sim.Run(Sir(1e-3), Engine.Binomial, runs: 1000)).Diagnostics[0].Suggestion
        );
}
