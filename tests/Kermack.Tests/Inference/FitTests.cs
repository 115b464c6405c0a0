using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Numerics;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;
using Known = MathNet.Numerics.Distributions;

namespace Kermack.Tests.Inference;

public class FitTests
{
    private const string Counts = "t,y|1,3|2,7|3,4|4,6";
    private const string Sir = """
        param beta = 0.6 in 0.05 .. 3|param gamma = 0.25 in 0.02 .. 2|param reported = 0.4 in 0.01 .. 1
        compartment S = 20000|compartment I = 10|compartment R = 0
        flow infection: S -> I at beta * I / N|flow recovery: I -> R at gamma
        """;

    [Fact]
    public void A_poisson_rate_has_its_closed_form_and_its_profile()
    {
        ParameterEstimate rate = Fitting.Fit("param r = 1|compartment A = 1|observe y ~ poisson(r)", Counts, "r").Estimates["r"];
        Near.Relative(5, rate.Value, 1e-5);
        Assert.All(new[] { rate.Lower, rate.Upper }, end => Near.Absolute(3.841459, 2 * (20 * Math.Log(5 / end) - 4 * (5 - end)), 2e-3));
    }

    [Theory]
    [InlineData("~ gamma(3, 2)", "poisson(r)", 23, 6)]
    [InlineData("~ exponential(0.5)", "poisson(r)", 21, 4.5)]
    [InlineData("in 0 .. 100", "poisson(r)", 21, 4)]
    [InlineData("~ uniform(0, 100)", "poisson(r)", 21, 4)]
    [InlineData("~ beta(2, 5)", "binomial(10, r)", 22, 25)]
    public void The_posterior_is_the_conjugate_one(string prior, string noise, double a, double b)
    {
        Fit fit = Fitting.With(Counts, path => Grouped
                .Parse($"param r = 0.5 {prior}|compartment A = 1|observe y ~ {noise}")
                .Fit(
                    path,
                    new()
                    {
                        Estimate = ["r"],
                        Method = FitMethod.Mcmc,
                        Draws = 8000,
                        Run = Fitting.Seeded,
                    }
                ));
        bool isBeta = prior.Contains("beta");
        double Quantile(double level) => isBeta ? Known.Beta.InvCDF(a, b, level) : Known.Gamma.InvCDF(a, b, level);
        Near.Relative(isBeta ? a / (a + b) : a / b, fit.Estimates["r"].Value, 0.004);
        Near.Relative(Quantile(0.025), fit.Estimates["r"].Lower, 0.012);
        Near.Relative(Quantile(0.975), fit.Estimates["r"].Upper, 0.012);
    }

    [Theory, InlineData("normal(-1, 0.5)", "normal(r, 1)", 2, 0.354), InlineData("lognormal(2, 0.5)", "lognormal(r, 1)", 3.27699, 1.2)]
    public void Normal_priors_give_their_closed_forms(string prior, string noise, double mean, double sd)
    {
        // For the second, log r is normal with the mean (log 2 + log 504 / 4) / 2 and the variance 1 / 8.
        Fit fit = Fitting.Fit($"param r = 1 ~ {prior}|compartment A = 1|observe y ~ {noise}", Counts, "r", FitMethod.Mcmc);
        Near.Absolute(mean, fit.Estimates["r"].Value, 3 * sd / Math.Sqrt(fit.Estimates["r"].Ess.Value));
    }

    [Theory, InlineData(FitMethod.Mle, 200), InlineData(FitMethod.Mcmc, 40)]
    public void Intervals_cover_the_truth_95_times_in_100(FitMethod method, int sets)
    {
        Model model = Grouped.Parse($"{Sir}|observe y ~ poisson(reported * new(infection))");
        var options = new FitOptions
        {
            Estimate = ["beta,gamma,reported"],
            Method = method,
            Starts = 2,
            Draws = 500,
            Run = Fitting.Seeded,
        };
        int[] covered = new int[4];
        for (int seed = 0; seed < sets; seed++)
        {
            Fit fit = InferenceExtensions.Fit(model, Fitting.Simulate(model, 40, seed), options, [], null, default);
            foreach (
                (int i, (ParameterEstimate estimate, double truth)) in fit
                    .Estimates.Values.Append(fit.R0)
                    .Zip([0.6, 0.25, 0.4, 2.4])
                    .Index()
            )
                covered[i] += estimate.Lower <= truth && truth <= estimate.Upper ? 1 : 0;
        }
        Assert.All(covered, count => Near.Absolute(0.95, (double)count / sets, 2.6 * Math.Sqrt(0.95 * 0.05 / sets)));
    }

    [Theory, InlineData("negbin(I, 12)"), InlineData("poisson(I)"), InlineData("normal(I, 60)")]
    public void The_interval_of_a_derived_R0_is_the_one_that_it_has_as_a_parameter(string noise)
    {
        // Roughly the boys in bed at the boarding school (British Medical Journal, 1978).
        const string Data = "t,y|1,3|2,8|3,28|4,75|5,221|6,291|7,255|8,235|9,190|10,125|11,70|12,28|13,12|14,5";
        Fit Of(string rate) =>
            Fitting.Fit(
                "param b = 2 in 0 .. 20|param g = 0.5 in 0 .. 5|compartment S = 762|compartment I = 1|compartment R = 0"
                    + $"|flow f: S -> I at {rate} * I / N|flow r: I -> R at g|observe y ~ {noise}",
                Data,
                "b,g"
            );
        (ParameterEstimate derived, ParameterEstimate own) = (Of("b").R0, Of("b * g").Estimates["b"]);
        Near.Relative(own.Lower, derived.Lower, 4e-5);
        Near.Relative(own.Upper, derived.Upper, 4e-5);
    }

    // The data are simulated. The ends are from SciPy's optimiser, and at each another estimate is on its bound.
    [Fact]
    public void A_profile_follows_its_ridge_along_a_bound()
    {
        Fit seir = Fitting.Fit(
            "param beta = 0.5 in 0.1 .. 3|param ill = 4 in 1 .. 14|param rho = 0.3 in 0.01 .. 1|param k = 10 in 0.5 .. 1000"
                + "|compartment S = 100000 - I|compartment E = 0|compartment I = 10|compartment R = 0|flow infection: S -> E at beta * I / N"
                + "|flow onset: E -> I after 3|flow recovery: I -> R after ill|observe y ~ negbin(rho * new(onset), k)",
            "t,y|7,5|14,11|21,29|28,NA|35,343|49,1296|56,2120|63,5136|70,4680|77,2045|84,NA|91,1080|98,238|105,85|112,66|119,22|126,15|133,6|140,0",
            "beta,ill,rho,k,I=0.1..500"
        );
        Near.Relative(2.293, seir.Estimates["I"].Lower, 5e-4);
        Near.Relative(1.589, seir.R0.Lower, 5e-4);
        Fit sir = Fitting.Fit(
            "param beta = 0.5 in 0.1 .. 2|param g = 0.25 in 0.1 .. 0.5|param rho = 0.1 in 0.01 .. 1|compartment S = 49995|compartment I = 5"
                + "|compartment R = 0|flow f: S -> I at beta * I / N|flow r: I -> R at g|observe y ~ negbin(rho * new(f), 20)",
            "t,y|7,25|14,92|21,535|28,2215|35,11317|42,12017|49,6323|56,4152|63,1545|70,505",
            "beta,g,rho"
        );
        Near.Relative(3.349281, sir.R0.Upper, 2e-5);
    }

    // The best date for a given cut jumps from 38 to 10, and then to 61. The end is from SciPy's optimiser.
    [Fact]
    public void A_profile_takes_the_highest_of_several_ridges()
    {
        Fit fit = Fitting.Fit(
            "param beta = 0.5 in 0.1 .. 3|param k = 10 in 0.5 .. 1000|param day = 45 in 10 .. 100|param cut = 0.6 in 0.05 .. 1"
                + "|compartment S = 99990|compartment E = 0|compartment I = 10|compartment R = 0|flow infection: S -> E at beta * I / N"
                + "|flow onset: E -> I after 3|flow recovery: I -> R after 4|from day: beta *= cut|observe y ~ negbin(0.3 * new(onset), k)",
            "t,y|7,3|14,16|21,45|28,NA|35,292|49,952|56,2092|63,3837|70,2816|77,3812|84,NA|91,1633|98,1374|105,995|112,112|119,119|126,107"
                + "|133,43|140,38",
            "beta,day,cut,k"
        );
        Near.Relative(0.708683, fit.Estimates["cut"].Lower, 1e-4);
    }

    [Fact]
    public void A_starting_count_a_date_and_each_group_can_be_estimated()
    {
        Model model = Grouped.Parse(
            $"{Sir}|param day = 17.4 in 5 .. 35|param cut = 0.3 in 0 .. 1|from day: beta *= cut|observe y ~ normal(new(infection), 0.01)"
        );
        Fit fit = InferenceExtensions.Fit(
            model.With("day", 30).With("I", 1).With("cut", 0.9),
            Fitting.Simulate(model, 40, 1),
            new() { Estimate = ["beta,I,day,cut"] },
            [],
            null,
            default
        );
        Assert.Empty(fit.Warnings);
        Assert.All(fit.Estimates.Values.Zip([0.6, 10, 17.4, 0.3]), pair => Near.Relative(pair.Second, pair.First.Value, 1e-3));

        Fit byGroup = Fitting.Fit(
            "group g = a, b|param r[g] = 1|compartment A = 1|observe y[i in g] ~ poisson(r[i])",
            "t,a,b|1,2,5|2,4,9",
            "r"
        );
        Near.Relative(3, byGroup.Estimates["r[a]"].Value, 1e-5);
        Near.Relative(7, byGroup.Estimates["r[b]"].Value, 1e-5);
    }

    [Theory]
    [InlineData("param a = 1 in 0 .. 4", "a", "K917", "sits on its bound, 4")]
    [InlineData("param a = 1 in 0 .. 6", "a", "K917", "cut short by its bound, 6")]
    [InlineData("param p = 1 in 0.1 .. 9|param q = 1 in 0.1 .. 9|let a = p * q", "p,q", "K918", "cannot tell 'p' and 'q' apart")]
    [InlineData("param p = 1|param q = 1|let a = p + q", "p,q", "K918", "cannot tell 'p' and 'q' apart")]
    [InlineData("param a = 1|param q = 1 in 0 .. 9|output o = q", "a,q", "K918", "say little about 'q'")]
    [InlineData("param p = 1 in -9 .. 9|let a = p^2", "p", "K918", "A second maximum")]
    public void A_doubtful_estimate_is_warned_of(string lines, string estimate, string code, string words)
    {
        Fit fit = Fitting.Fit($"{lines}|compartment A = 1|observe y ~ poisson(a)", Counts, estimate);
        Assert.Contains(fit.Warnings, warning => warning.Code == code && warning.Message.Contains(words));
        Assert.True(fit.Converged);
    }

    [Fact]
    public void Counts_with_no_extra_spread_put_the_dispersion_on_zero()
    {
        Fit fit = Fitting.Fit("param a = 1|param d = 0.5 in 0 .. 5|compartment A = 1|observe y ~ negbin(a, 1 / d)", Counts, "a,d");
        Assert.Contains("'d' sits on its bound, 0", Assert.Single(fit.Warnings).Message);
        Near.Absolute(new[] { 3, 7, 4, 6 }.Sum(y => Known.Poisson.PMFLn(5, y)), fit.LogLikelihood, 1e-6);
        Assert.Equal(0, fit.Estimates["d"].Lower);
    }

    [Fact]
    public void Chains_on_two_hills_have_not_converged()
    {
        Fit fit = Fitting.With("t,y|1,300|2,310", path => Grouped
                .Parse("param p = 1 in -30 .. 30|compartment A = 1|observe y ~ poisson(p^2)")
                .Fit(
                    path,
                    new()
                    {
                        Estimate = ["p"],
                        Method = FitMethod.Mcmc,
                        Draws = 500,
                        Run = Fitting.Seeded,
                    }
                ));
        Assert.False(fit.Converged);
        Assert.Equal("K916", fit.Warnings[0].Code);
    }

    [Theory, InlineData(0), InlineData(0.9), InlineData(-0.3)]
    public void The_effective_sample_size_of_an_autoregression(double memory)
    {
        var random = Streams<OneLane>.ForRun(1927, 0);
        double[][] chains = [.. Enumerable.Range(0, 8).Select(_ => new double[20_000])];
        foreach (double[] chain in chains)
            for (int i = 1; i < chain.Length; i++)
                chain[i] = memory * chain[i - 1] + Draws.Normal(ref random);
        (double rhat, double ess) = ChainDiagnostics.Of(chains);
        Near.Relative(160_000 * (1 - memory) / (1 + memory), ess, 0.06);
        Assert.InRange(rhat, 0.999, 1.003);

        // A chain that is merely wider is caught by the folded ranks.
        chains[0] = [.. chains[0].Select(draw => 3 * draw)];
        Assert.InRange(ChainDiagnostics.Of(chains).Rhat, 1.05, 2);
    }

    [Theory, InlineData(FitMethod.If2), InlineData(FitMethod.Pmcmc)]
    public void Particles_find_what_the_master_equation_does(FitMethod method)
    {
        const string Model =
            "param b = 1 in 0.3 .. 6|param g = 1 in 0.1 .. 3|compartment S = 60|compartment I = 3|compartment R = 0|flow f: S -> I at b * I / N|flow h: I -> R at g|observe y ~ poisson(I + 0.1)";
        const string Data = "t,y|1,7|2,19|3,26|4,22|5,11|6,9|7,5|8,2";
        Fit exact = Fitting.Fit(Model, Data, "b,g", FitMethod.Mle, new() { Engine = Engine.Master }),
            sampled = Fitting.Fit(Model, Data, "b,g", method, new() { Engine = Engine.Exact, Seed = 1927 });
        Assert.True(sampled.Converged);
        Near.Absolute(exact.LogLikelihood, sampled.LogLikelihood, 0.1);
        foreach ((string name, ParameterEstimate truth) in exact.Estimates)
            Fitting.Matches(
                sampled.Estimates[name],
                truth.Value,
                truth.Lower,
                truth.Upper,
                (method == FitMethod.If2 ? 0.03 : 0.09) * (truth.Upper - truth.Lower)
            );
    }

    [Theory, InlineData(FitMethod.Mle), InlineData(FitMethod.Mcmc), InlineData(FitMethod.If2)]
    public void Neither_threads_nor_lanes_change_a_fit(FitMethod method)
    {
        string Run(int threads, int bits) =>
            Sim.Csv(
                Model
                    .Example("boarding-school")
                    .Fit(
                        Fitting.School,
                        new()
                        {
                            Estimate = ["beta,gamma"],
                            Method = method,
                            Particles = 50,
                            Iterations = 5,
                            Draws = method == FitMethod.Mcmc ? 200 : null,
                            Run = new()
                            {
                                Seed = 3,
                                Threads = threads,
                                VectorBits = bits,
                            },
                        }
                    )
                    .Draws
            );
        Assert.Equal(Run(1, 64), Run(3, 512));
    }

    [Theory]
    [InlineData("m", FitMethod.Mle, ErrorCode.BadOption, "stages")]
    [InlineData("bta", FitMethod.Mle, ErrorCode.UnknownSetting, "Did you mean 'beta'?")]
    [InlineData("beta,beta", FitMethod.Mle, ErrorCode.BadOption, "twice")]
    [InlineData("beta=3..1", FitMethod.Mle, ErrorCode.BadRange, "no room")]
    [InlineData("I", FitMethod.Mcmc, ErrorCode.BadOption, "neither a range nor a prior")]
    [InlineData("q", FitMethod.Mcmc, ErrorCode.BadValue, "no distribution")]
    internal void What_cannot_be_estimated_is_refused(string estimate, FitMethod method, ErrorCode code, string words) =>
        Assert.Contains(
            words,
            Refusal
                .Of(code, () =>
                    Fitting.Fit(
                        $"{Sir}|param m = 2|compartment E = 0 in m stages|param q = 1 ~ gamma(0, 1)|observe y ~ poisson(q * I)",
                        Counts,
                        estimate,
                        method
                    )
                )
                .ToString()
        );
}
