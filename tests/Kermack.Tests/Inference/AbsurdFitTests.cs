using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;
using Known = MathNet.Numerics.Distributions;

namespace Kermack.Tests.Inference;

/// <summary>Fits that once came out wrong with no warning.</summary>
public class AbsurdFitTests
{
    private const string MassAction = "compartment R = 0|flow infection: S -> I at beta * I|flow recovery: I -> R at gamma",
        Ranges = "param beta = 0.001 in 0 .. 0.1|param gamma = 0.4 in 0 .. 0.5";

    private static string Rows(params double[] values) => "t,y|" + string.Join('|', values.Select((y, day) => $"{day + 1},{y}"));

    [Fact]
    public void A_range_from_zero_is_searched_across_its_orders_of_magnitude()
    {
        Fit fit = Fitting.Fit(
            $"{Ranges}|compartment S = 1e9|compartment I = 10|{MassAction}|observe y ~ poisson(I)",
            Rows(13, 19, 24, 35, 43, 62, 80, 112, 147, 203),
            "beta,gamma"
        );
        Assert.True(fit.Converged);
        Near.Absolute(-29.168, fit.LogLikelihood, 1e-3);
        Near.Absolute(0.3003, 1e9 * fit.Estimates["beta"].Value - fit.Estimates["gamma"].Value, 2e-4);
    }

    [Fact]
    public void A_fit_from_any_start_reaches_the_maximum_or_says_that_it_has_not_converged()
    {
        var random = new Random(1927);
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        int converged = 0;
        const int Fits = 13;
        for (int i = 0; i < Fits; i++)
        {
            double people = Math.Round(Math.Pow(10, 2 + 8.0 * i / (Fits - 1))),
                gamma = Between(0.1, 0.5),
                beta = Between(1.5, 4) * gamma / people,
                high = Between(0.1, 100);
            (string noise, string estimate) = (i % 4) switch
            {
                0 => ("poisson(I)", "beta,gamma"),
                1 => ("negbin(rho * new(infection), 20)", "beta,gamma,rho"),
                2 => ("normal(I, sd)", "beta,gamma,sd"),
                _ => ("poisson(new(recovery))", "beta,gamma,I=0..1000"),
            };
            Model truth = Grouped.Parse(
                $"param beta = {beta} in {(i % 3 == 0 ? 1e-15 : 0)} .. {high}|param gamma = {gamma} in 0 .. 10|param rho = 0.4 in 0 .. 1"
                    + $"|param sd = {Math.Sqrt(people) / 10}|compartment S = {people}|compartment I = 5|{MassAction}|observe y ~ {noise}"
            );
            CaseData data = Fitting.Simulate(truth, 15 + 15 * (i % 5), i);
            Fit From(Model start, string what) =>
                InferenceExtensions.Fit(start, data, new() { Estimate = [what], Run = Fitting.Seeded }, [], null, default);

            // The known maximum is the one that a narrow range around the truth gives.
            double known = From(truth, estimate.Replace("beta", $"beta={beta / 3}..{3 * beta}")).LogLikelihood;
            Fit fit = From(truth.With("beta", Between(1e-12, high)).With("gamma", Between(1e-3, 10)).With("sd", Between(1, 1e3)), estimate);
            Assert.True(!fit.Converged || fit.LogLikelihood > known - 0.01, $"Fit {i}: {fit.LogLikelihood} is below {known}.");
            converged += fit.Converged ? 1 : 0;
        }
        Assert.InRange(converged, Fits - 1, Fits);
    }

    [Theory, InlineData("0.5 in -1 .. 1"), InlineData("0")]
    public void A_tiny_rate_is_found_when_either_sign_is_allowed(string beta) =>
        Near.Absolute(
            -29.168,
            Fitting
                .Fit(
                    $"param beta = {beta}|param gamma = 0.2|compartment S = 1e9|compartment I = 10|{MassAction}|observe y ~ poisson(I)",
                    Rows(13, 19, 24, 35, 43, 62, 80, 112, 147, 203),
                    "beta"
                )
                .LogLikelihood,
            1e-3
        );

    [Theory, InlineData(FitMethod.Mcmc, "K916"), InlineData(FitMethod.If2, "K918")]
    public void A_second_maximum_of_the_other_sign_is_noticed(FitMethod method, string code) =>
        Assert.Contains(
            Fitting
                .With(Rows(25, 25, 25), path => Grouped
                        .Parse("param k = -1 ~ normal(0, 5)|compartment A = 5|observe y ~ normal(k * k, 0.5)")
                        .Fit(
                            path,
                            new()
                            {
                                Estimate = ["k"],
                                Method = method,
                                Draws = 500,
                                Run = Fitting.Seeded,
                            }
                        ))
                .Warnings,
            warning => warning.Code == code
        );

    [Fact]
    public void The_master_engine_searches_orders_of_magnitude_too()
    {
        Fit Of(string range) =>
            Fitting.Fit(
                $"param beta = {range}|param gamma = 0.4|compartment S = 20|compartment I = 2|{MassAction.Replace("beta", "beta * 1e6")}"
                    + "|observe y ~ poisson(I + 0.1)",
                Rows(4, 7, 9, 6, 4, 2),
                "beta",
                run: new() { Engine = Engine.Master }
            );
        Near.Absolute(Of("5e-8 in 1e-8 .. 2e-7").LogLikelihood, Of("1e-5 in 0 .. 2e-5").LogLikelihood, 1e-4);
    }

    // The lower end is from SciPy's optimiser. The rate of recovery may be zero, so there is no upper one.
    [Fact]
    public void The_interval_of_R0_ends_at_points_that_were_evaluated()
    {
        Fit fit = Fitting.Fit(
            $"{Ranges}|param sd = 100|compartment S = 1.3e9 - I|compartment I = 40|{MassAction}|observe y ~ normal(I, sd)",
            "t,y|0,40|" + Rows(66, 110, 205, 280, 455, 600, 870, 1250, 2010, 2800, 4400)[4..],
            "beta,gamma,sd"
        );
        Near.Absolute(1.8505, fit.R0.Lower, 1e-4);
        Assert.Equal(double.PositiveInfinity, fit.R0.Upper);
    }

    // A chain that finds a likely enough point outside an interval has shown that the profile ended too early.
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void No_likely_point_lies_outside_the_intervals_when_a_date_is_estimated(int seed)
    {
        Model model = Grouped.Parse(
            "param beta = 0.5 in 0.1 .. 3|param day = 20 in 3 .. 45|param cut = 0.75 in 0.05 .. 1|compartment S = 9990|compartment I = 10"
                + "|compartment R = 0|flow f: S -> I at beta * I / N|flow r: I -> R after 4|from day: beta *= cut"
                + "|observe y ~ negbin(0.1 * new(f), 4)"
        );
        CaseData data = Fitting.Simulate(model, 40, seed);
        Fit fit = InferenceExtensions.Fit(model, data, new() { Estimate = ["beta,day,cut"], Run = Fitting.Seeded }, [], null, default);
        var problem = new FittingProblem(
            model,
            data,
            source => EstimatedParameter.Of(source, ["beta,day,cut"], false),
            Fitting.Seeded,
            default
        );
        LikelihoodEvaluation[] draws = new CurveLikelihood(problem).Evaluate(
            fit.DrawnValues.Select(values => new LikelihoodEvaluation([.. values.Select((value, i) => problem.Unknowns[i].PointOf(value))]))
        );
        LikelihoodEvaluation[] likely = [.. draws.Where(draw => draw.Value > fit.LogLikelihood - 1.9)];
        Assert.True(likely.Length > 100);
        foreach (LikelihoodEvaluation draw in likely)
            foreach ((ParameterEstimate estimate, double value) in fit.Estimates.Values.Zip(problem.ValuesAt(draw.Point)))
                Assert.InRange(value, estimate.Lower, estimate.Upper);
    }

    [Theory, InlineData(0.01, 1e-12), InlineData(0.1, 1e6)]
    public void A_vague_prior_is_not_cut_short(double shape, double start)
    {
        ParameterEstimate k = Fitting
            .Fit(
                $"param k = {start} ~ gamma({shape}, 0.01)|compartment A = 1|observe y ~ poisson(k)",
                Rows(new double[10]),
                "k",
                FitMethod.Mcmc
            )
            .Estimates["k"];
        Near.Relative(shape / 10.01, k.Value, 0.1);
        Near.Relative(shape == 0.01 ? 0.00471 : 0.09781, k.Upper, 0.15);
    }

    [Fact]
    public void A_prior_that_piles_up_at_one_is_not_cut_short()
    {
        Fit fit = Fitting.Fit(
            "param p = 0.5 ~ beta(0.05, 0.05)|compartment A = 1|observe y ~ binomial(2, p)",
            Rows(2, 2),
            "p",
            FitMethod.Mcmc
        );
        Assert.True(fit.Converged);
        Near.Absolute(4.05 / 4.1, fit.Estimates["p"].Value, 0.004);
    }

    [Theory, InlineData("normal(0, 10)"), InlineData("lognormal(1, 3)")]
    public void The_posterior_does_not_depend_on_a_tiny_starting_value(string prior) =>
        Near.Absolute(
            5,
            Fitting
                .Fit($"param x = 1e-13 ~ {prior}|compartment A = 1|observe y ~ normal(x, 0.1)", Rows(5, 5, 5, 5), "x", FitMethod.Mcmc)
                .Estimates["x"]
                .Value,
            0.006
        );

    [Theory]
    [InlineData("param mu = 0 ~ normal(0, 10)|param x = 0 ~ normal(mu, 1)", "mu,x", FitMethod.Mcmc, "The prior of 'x' reads 'mu'")]
    [InlineData("param s = 1 in 0 .. 9|param v = s^2|param x = 0 ~ normal(0, v)", "s,x", FitMethod.Pmcmc, "The prior of 'x' reads 's'")]
    [InlineData("param x = 10 in 0 .. 10|param a = 1 in 0 .. x", "a,x", FitMethod.Mle, "The range of 'a' reads 'x'")]
    [InlineData("param x = 10|param a = 1", "a=0..x,x", FitMethod.If2, "The range of 'a' reads 'x'")]
    [InlineData(
        "group w = 1 .. 3|param z[i in w] = 0 in -9 .. 9 ~ normal(if(i == 1, 0, z[previous(i)]), 1)|let x = z[1]",
        "z",
        FitMethod.Mcmc,
        "The prior of 'z[2]' reads 'z[1]'"
    )]
    public void A_prior_or_a_range_that_reads_an_estimate_is_refused(string lines, string estimate, FitMethod method, string words) =>
        Assert.Contains(
            words,
            Refusal
                .Of(ErrorCode.Unsupported, () =>
                    Fitting.Fit($"{lines}|compartment A = 1|observe y ~ normal(x, 0.1)", Rows(5, 5), estimate, method)
                )
                .Message
        );

    [Theory, InlineData("mu,x", FitMethod.Mle), InlineData("x", FitMethod.Mcmc), InlineData("x=x/2..9*x", FitMethod.Mle)]
    public void A_prior_that_is_unused_or_reads_a_fixed_value_is_allowed(string estimate, FitMethod method) =>
        Near.Absolute(
            5,
            Fitting
                .Fit("param mu = 5|param x = 1 ~ normal(mu, 1)|compartment A = 1|observe y ~ normal(x, 0.1)", Rows(5, 5), estimate, method)
                .Estimates["x"]
                .Value,
            0.01
        );

    [Theory]
    [InlineData("poisson(r)", "r", FitMethod.Mle, "of the 8 values of 'y' lie outside", 30, 90, 12, 140, 55, 8, 101, 70)]
    [InlineData("poisson(r)", "r", FitMethod.Mcmc, "of the 8 values of 'y' lie outside", 30, 90, 12, 140, 55, 8, 101, 70)]
    [InlineData("poisson(r)", "r", FitMethod.If2, "of the 8 values of 'y' lie outside", 30, 90, 12, 140, 55, 8, 101, 70)]
    [InlineData("poisson(r)", "r", FitMethod.Mle, "the row with y = 25 at day 6", 3, 4, 2, 5, 3, 25, 4, 3, 5, 2, 4, 3, 4, 6, 3, 4)]
    [InlineData("normal(r, s)", "r,s", FitMethod.Mle, "stays on one side", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14)]
    public void Data_that_the_model_does_not_describe_are_warned_of(
        string noise,
        string estimate,
        FitMethod method,
        string words,
        params int[] data
    )
    {
        Fit fit = Fitting.Fit(
            $"param r = 5 in 0 .. 500|param s = 1|compartment A = 5|observe y ~ {noise}",
            Rows([.. data.Select(y => (double)y)]),
            estimate,
            method
        );
        Assert.Contains(words, Assert.Single(fit.Warnings, warning => warning.Code == "K921").Message);
        Assert.True(fit.Converged);
    }

    [Fact]
    public void A_fit_that_is_worse_than_a_flat_line_has_not_converged()
    {
        Fit fit = Fitting.Fit(
            $"param beta = 0.01 in 0.001 .. 0.1|param gamma = 0.4|compartment S = 1e6|compartment I = 10|{MassAction}|observe y ~ poisson(I)",
            Rows(13, 19, 24, 35, 43, 62),
            "beta"
        );
        Assert.False(fit.Converged);
        Assert.Contains("flat line", fit.Warnings[0].Message);
    }

    [Theory]
    [InlineData("poisson(0.002 * I)")]
    [InlineData("poisson(new(f))")]
    [InlineData("negbin(I, 0.2)")]
    [InlineData("binomial(500, 0.01 + I / N)")]
    [InlineData("lognormal(I, 0.8)")]
    public void Data_from_the_model_itself_draw_no_such_warning(string noise)
    {
        Model model = Grouped.Parse(
            $"compartment S = 5000|compartment I = 5|flow f: S -> I at I / 12000|flow r: I -> none at 0.2|observe y ~ {noise}"
        );
        for (int seed = 0; seed < 100; seed += 3)
        {
            var problem = new FittingProblem(
                model,
                Fitting.Simulate(model, 10 + seed, seed),
                source => (source, []),
                Fitting.Seeded,
                default
            );
            ResidualCheck.Apply(new CurveLikelihood(problem), new Estimation([], null, 0, true, () => []));
            Assert.Empty(problem.Warnings);
        }
    }

    [Fact]
    public void A_lopsided_interval_of_iterated_filtering_reaches_the_profile_likelihoods_end()
    {
        Fit fit = Fitting.Fit("param r = 1 in 1e-4 .. 100|compartment A = 5|observe y ~ poisson(r)", Rows(0, 1, 0), "r", FitMethod.If2);
        double Drop(double r) => Known.Poisson.PMFLn(1, 1) - Known.Poisson.PMFLn(3 * r, 1);
        Assert.All(new[] { fit.Estimates["r"].Lower, fit.Estimates["r"].Upper }, end => Assert.True(Drop(end) > 1.5, $"{end}"));
    }

    [Fact]
    public void An_endless_number_of_draws_is_refused() =>
        Assert.Contains("at most 10000000", Cli.Tool.Run("fit boarding-school --estimate beta --method mcmc --draws 1e9").Error);
}
