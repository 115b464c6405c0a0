using Kermack.Tests.Groups;
using static Kermack.Tests.Data.PublishedFileTests;

namespace Kermack.Tests.Inference;

/// <summary>The published fits that docs/validation.md lists.</summary>
public class PublishedFitTests
{
    private const string Eyam = """
        time in months|param alpha = 3.39 in 1 .. 6|param beta = 0.0212 in 0.005 .. 0.05
        compartment S = 254|compartment I = 7|compartment R = 0
        flow infection: S -> I at beta * I|flow removal: I -> R at alpha
        observe S ~ binomial(S, 1)|observe I ~ binomial(I, 1)
        """;

    [Fact]
    public void The_boarding_schools_posterior()
    {
        Fit fit = Model
            .Example("boarding-school")
            .Fit(
                PathOf("boarding-school-1978/outbreaks.csv"),
                new()
                {
                    Estimate = ["beta,gamma,dispersion"],
                    Method = FitMethod.Mcmc,
                    Draws = 4000,
                    Run = Fitting.Seeded,
                }
            );
        Assert.True(fit.Converged);
        Fitting.Matches(fit.Estimates["beta"], 1.735, 1.635, 1.845, 0.006);
        Fitting.Matches(fit.Estimates["gamma"], 0.54, 0.46, 0.64, 0.005);
        Fitting.Matches(fit.R0, 3.215, 2.735, 3.815, 0.025);
    }

    [Fact]
    public void Eyam_by_the_master_equation()
    {
        // The published prior is all but flat in the logarithms, so the posterior is the likelihood on a grid of those.
        (Model model, string data) = (Grouped.Parse(Eyam), PathOf("eyam-1666/eyam.csv"));
        double Exact(Model at) => at.LogLikelihood(data, new() { Run = new() { Engine = Engine.Master } }).Value;
        (double Alpha, double Beta)[] grid =
        [
            .. from i in Enumerable.Range(-3, 7)
            from j in Enumerable.Range(-3, 7)
            select (3.2 * Math.Exp(0.11 * i), 0.02 * Math.Exp(0.11 * j)),
        ];
        double[] weights = [.. grid.Select(point => Math.Exp(Exact(model.With("alpha", point.Alpha).With("beta", point.Beta))))];
        ParameterEstimate Posterior(Func<(double Alpha, double Beta), double> of)
        {
            double Mean(Func<double, double> f) => grid.Zip(weights, (point, weight) => weight * f(of(point))).Sum() / weights.Sum();
            double centre = Mean(Math.Log),
                reach = 1.96 * Math.Sqrt(Mean(x => Math.Pow(Math.Log(x) - centre, 2)));
            return new(Mean(x => x), Math.Exp(centre - reach), Math.Exp(centre + reach));
        }
        Fitting.Matches(Posterior(point => point.Alpha), 3.225, 2.721921, 3.809780, 0.03);
        Fitting.Matches(Posterior(point => point.Beta), 0.01961, 0.01649866, 0.02327176, 0.0002);

        LikelihoodResult filtered = model.LogLikelihood(
            data,
            new() { Particles = 20_000, Run = Fitting.Seeded with { Engine = Engine.Exact } }
        );
        Assert.InRange(filtered.StandardError.Value, 0.01, 0.2);
        Near.Absolute(Exact(model), filtered.Value, 3 * filtered.StandardError.Value);
    }

    [Fact]
    public void Consetts_likelihood()
    {
        Model model = Grouped.Parse(
            """
            time in weeks|param eta = 0.6125641|param N = 38000
            compartment S = round(eta * N)|compartment I = 1|compartment R = round((1 - eta) * N)
            flow infection: S -> I at 3.629251 * I / N|flow recovery: I -> R at 2
            observe cases ~ negbin(0.0556942 * new(recovery), 10)
            """
        );
        LikelihoodResult result = model.LogLikelihood(
            PathOf("consett-measles-1948/Measles_Consett_1948.csv"),
            new()
            {
                Particles = 10_000,
                Data = new() { To = "42" },
                Run = Fitting.Seeded with { Engine = Engine.Binomial, Dt = 1.0 / 7 },
            }
        );

        // The published -104.272 is the highest of many estimates, whose neighbours give -104.32 to -104.36.
        Assert.InRange(result.StandardError.Value, 0.005, 0.06);
        Assert.InRange(result.Value, -104.36 - 0.08, -104.272 + 0.064);
    }

    [Theory]
    [InlineData("negbin(new(death), k)", "k", 0.004784, 49_200, 0.941, 0.001)]
    [InlineData("normal(new(death), k)", "k", 0.0044564, 52_600, 1.05, 0.005)]
    public void Bombay(string noise, string spread, double beta, double susceptible, double infected, double tolerance)
    {
        Fit fit = Grouped
            .Parse(
                $"""
                time in weeks|param beta = 0.005|param k = 10
                compartment S = 40000|compartment I = 2|compartment R = 0
                flow infection: S -> I at beta / 52 * I|flow death: I -> R at 4.11
                observe mort ~ {noise}
                """
            )
            .Fit(PathOf("bombay-1905/bombay.csv"), new() { Estimate = ["beta,S,I", spread] });
        Assert.Empty(fit.Warnings);
        Near.Relative(beta, fit.Estimates["beta"].Value, tolerance);
        Near.Relative(susceptible, fit.Estimates["S"].Value, tolerance);
        Near.Relative(infected, fit.Estimates["I"].Value, tolerance);
        Near.Absolute(1.1, fit.R0.Value, 0.005);
        if (!noise.StartsWith("negbin", StringComparison.Ordinal))
            return;
        Near.Absolute(-137.098, fit.LogLikelihood, 5e-4);
        Near.Relative(48.8, fit.Estimates["k"].Value, 0.002);

        // The published intervals are Wald's, which are near to the profile's.
        Fitting.Matches(fit.Estimates["beta"], 0.004784, 0.00449, 0.00510, 1.5e-5);
        Fitting.Matches(fit.Estimates["S"], 49_200, 46_200, 52_400, 150);
    }

    [Fact]
    public void Kermack_and_McKendricks_curve()
    {
        Fit fit = Grouped
            .Parse(
                """
                time in weeks|compartment people = 1|param a = 500|param omega = 0.3|param phi = 2|param sd = 100
                observe mort ~ normal(4 * a / (exp(omega * t - phi) + exp(phi - omega * t))^2, sd)
                """
            )
            .Fit(PathOf("bombay-1905/bombay.csv"), new() { Estimate = ["a,omega,phi,sd"] });
        Assert.All(fit.Estimates.Values.Zip([874.75, 0.19359, 3.3721]), pair => Near.Relative(pair.Second, pair.First.Value, 3e-5));
        Assert.Null(fit.R0);
    }
}
