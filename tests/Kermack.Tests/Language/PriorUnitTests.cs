using Kermack.Diagnostics;

namespace Kermack.Tests.Language;

public class PriorUnitTests
{
    private static Model Parse(string parameter) => Sim.Parse($"until 1; param d = 2 days; param x = {parameter}; compartment A = 1");

    [Theory]
    [InlineData("7 days ~ normal(1 / 7 days, 1)", "mean")]
    [InlineData("7 days ~ normal(7 days, 1 / day)", "sd")]
    [InlineData("7 ~ normal(7 days, 1 / day)", "sd")]
    [InlineData("7 days ~ lognormal(7 days, 2 days)", "sdlog")]
    [InlineData("7 days ~ exponential(7 days)", "rate")]
    [InlineData("0.3 / day ~ exponential(0.3 / day)", "rate")]
    [InlineData("7 days ~ gamma(4, 2 days)", "rate")]
    [InlineData("7 days ~ gamma(4 days, 1)", "shape")]
    [InlineData("0.3 / day ~ uniform(0, d)", "hi")]
    [InlineData("0.5 ~ beta(2 days, 3)", "a")]
    public void An_argument_in_the_wrong_unit_is_refused(string parameter, string argument)
    {
        Diagnostic refusal = Assert.Single(Assert.Throws<InputException>(() => Parse(parameter)).Diagnostics);
        Assert.Equal(ErrorCode.WrongDimension, refusal.Kind);
        Assert.Contains($"'{argument}' must be", refusal.Message);
    }

    [Theory]
    [InlineData("7 days ~ normal(7, 1)", 7)]
    [InlineData("7 ~ normal(1 week, d)", 7)]
    [InlineData("7 days ~ normal(1 week / 1 day, 1)", 7)]
    [InlineData("7 days ~ lognormal(1 week, log(2))", 7)]
    [InlineData("7 days ~ exponential(2 / day)", 2)]
    [InlineData("0.3 / day ~ exponential(d)", 2)]
    [InlineData("7 days ~ gamma((4 days / d)^2, 4 days / d^2)", 4)]
    [InlineData("0.3 / day ~ uniform(0, 2 / week)", 0)]
    [InlineData("0.3 / day ~ beta(2, 5)", 2)]
    public void One_that_fits_is_converted(string parameter, double first)
    {
        Kermack.Models.CheckedModel model = Parse(parameter).Checked;
        Assert.Equal(first, Kermack.Models.ReferenceEvaluator.WithParameters(model.Values)[model.ParameterNamed("x").Prior.Arguments[0]]);
    }
}
