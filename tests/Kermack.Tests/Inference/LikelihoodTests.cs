using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Probability;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;
using Known = MathNet.Numerics.Distributions;

namespace Kermack.Tests.Inference;

public class LikelihoodTests
{
    private const string Arrivals = "compartment A = 0|flow arrive: none -> A total 2 * t";
    private const string Small =
        "param b = 1.5 in 0 .. 5|compartment S = 30|compartment I = 3|compartment R = 0|flow f: S -> I at b * I / N|flow g: I -> R at 0.5";
    private const string SmallData = "t,y|1,4|2,NA|3,9|4,6|6,2";

    private static ObservationFamily Family(string name) => (ObservationFamily)DistributionFamily.All.Single(each => each.Name == name);

    [Theory]
    [InlineData("poisson", 7, 4.5, 0)]
    [InlineData("poisson", 0, 0.2, 0)]
    [InlineData("poisson", 100_000, 99_500, 0)]
    [InlineData("negbin", 7, 4.5, 0.3)]
    [InlineData("negbin", 300, 250, 45)]
    [InlineData("negbin", 0, 3, 2)]
    [InlineData("binomial", 7, 40, 0.3)]
    [InlineData("normal", -1, 2, 5)]
    [InlineData("lognormal", 7, 4.5, 0.3)]
    public void Densities_and_their_slopes_are_the_textbooks(string name, double y, double a, double b)
    {
        var density = new Density(Family(name), y);
        double expected = name switch
        {
            "poisson" => Known.Poisson.PMFLn(a, (int)y),
            "negbin" => Known.NegativeBinomial.PMFLn(b, b / (a + b), (int)y),
            "binomial" => Known.Binomial.PMFLn(b, (int)a, (int)y),
            "normal" => Known.Normal.PDFLn(a, b, y),
            _ => Known.LogNormal.PDFLn(Math.Log(a), b, y),
        };
        Near.Absolute(expected, density.Log(a, b), 1e-9);
        DensitySlopes slopes = density.Slopes(a, b);
        Near.Relative((density.Log(a * 1.0001, b) - density.Log(a * 0.9999, b)) / (a * 0.0002), slopes.Score.A, 1e-5);
        if (b > 0)
            Near.Relative((density.Log(a, b * 1.0001) - density.Log(a, b * 0.9999)) / (b * 0.0002), slopes.Score.B, 1e-5);
    }

    [Theory, InlineData(1e9), InlineData(1e18), InlineData(double.PositiveInfinity)]
    public void A_huge_size_is_the_poisson(double size) =>
        Near.Absolute(Known.Poisson.PMFLn(4.5, 7), new Density(Family("negbin"), 7).Log(4.5, size), 1e-8);

    [Theory]
    [InlineData("negbin", 20, 0.7, 20, 20 + 400 / 0.7)]
    [InlineData("negbin", 20, 5, 20, 100)]
    [InlineData("binomial", 40, 0.3, 12, 8.4)]
    [InlineData("normal", 5, 2, 5, 4)]
    public void Draws_have_their_mean_and_variance(string name, double a, double b, double mean, double variance)
    {
        const int Count = 600_000;
        ObservationFamily family = Family(name);
        var random = Streams<OneLane>.ForRun(1927, 0);
        var moments = Kermack.Ensembles.Moments.Of([.. Enumerable.Range(0, Count).Select(_ => family.Draw(a, b, ref random))]);
        Near.Sampled(mean, moments.Mean, moments.Sd, Count);
        Near.Relative(Math.Sqrt(variance), moments.Sd, 0.008);
    }

    [Fact]
    public void A_very_long_table_is_scored_and_fitted_as_a_short_one_is()
    {
        const string Level = "param level = 50 in 1 .. 100|compartment people = 1|observe y ~ poisson(level)";
        int[] counts = [.. Enumerable.Range(1, 26_000).Select(row => 30 + row % 21)];
        string csv = "t,y|" + string.Join('|', counts.Select((count, row) => $"{row + 1},{count}"));
        Near.Relative(counts.Sum(count => Known.Poisson.PMFLn(50, count)), Fitting.Loglik(Level, csv));
        Near.Relative(counts.Average(), Fitting.Fit(Level, csv, "level").Estimates["level"].Value, 1e-5);
    }

    [Theory]
    [InlineData("t,y|1,1|2,3|3,5", 1, 3, 5)]
    [InlineData("t,y|10,1|11,3|12,5", 19, 21, 23)]
    [InlineData("t,y|1,1|2,3|3,NA|5,5|6,", 1, 3, 9)]
    [InlineData("t,y|3,5|1,1|2,3", 1, 3, 5)]
    [InlineData("date,y|2020-03-07,1|2020-03-14,3|2020-03-21,5", 49, 147, 245)]
    public void New_counts_the_reporting_interval(string csv, double first, double second, double third)
    {
        double expected = Known.Poisson.PMFLn(first, 1) + Known.Poisson.PMFLn(second, 3) + Known.Poisson.PMFLn(third, 5);
        Near.Relative(expected, Fitting.Loglik($"{Arrivals}|observe y ~ poisson(new(arrive))", csv));
    }

    [Theory, InlineData("t,a,b|1,2,5|2,1,7"), InlineData("t,g,y|1,b,5|1,a,2|2,a,1|2,b,7")]
    public void Groups_are_read_wide_or_long(string csv)
    {
        double expected = new[] { (1.0, 2), (1, 1), (6, 5), (6, 7) }.Sum(each => Known.Poisson.PMFLn(each.Item1, each.Item2));
        Near.Relative(
            expected,
            Fitting.Loglik(
                "group g = a, b|param r[g] = 1, 6|compartment A[g] = 0|flow f[g]: none -> A total r[g]|observe y[i in g] ~ poisson(new(f[i]))",
                csv
            )
        );
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("|from 2 to 3: b *= 0.5", true)]
    [InlineData("|variable W = b changing at cumulative(f) - W|flow h: S -> R at 0.01 * W", true)]
    [InlineData("|from 1.1 * b: b2 = 0.3|param b2 = 0|flow h: S -> R at b2", false)]
    [InlineData("|when I > 5: b *= 0.5", false)]
    public void Gradients_are_exact_where_the_path_is_smooth(string more, bool isExact)
    {
        Model model = Grouped.Parse($"{Small}|param k = 3|observe y ~ negbin(0.5 * new(f) + I, k){more}");
        FittingProblem problem = Fitting.With(SmallData, path => Fitting.ProblemOf(model, path, "b,k,I", new() { Rtol = 1e-11, Atol = 1e-10 }));
        var likelihood = new CurveLikelihood(problem);
        Assert.Equal(isExact, likelihood.HasExactSlopes);
        double[] gradient = likelihood.Evaluate([new LikelihoodEvaluation(problem.Start, needsSlopes: true)])[0].Gradient;
        double At(int i, double step) =>
            likelihood.Evaluate([new LikelihoodEvaluation([.. problem.Start.Select((u, j) => i == j ? u + step : u)])])[0].Value;
        Assert.All(Enumerable.Range(0, 3), i => Near.Absolute((At(i, 1e-5) - At(i, -1e-5)) / 2e-5, gradient[i], 1e-5));
    }

    [Theory]
    [InlineData(Engine.Exact, "")]
    [InlineData(Engine.Binomial, "")]
    [InlineData(Engine.Exact, "|from 1.5 to 3: b *= 0.3|from 2.5: b = 3|every 2 from 1: move 30% of I to R")]
    [InlineData(Engine.Binomial, "|from 1.5 to 3: b *= 0.3|from 2.5: b = 3|every 2 from 1: move 30% of I to R")]
    public void The_filter_estimates_the_exact_likelihood(Engine engine, string timeline)
    {
        string model = $"{Small}|observe y ~ poisson(I + 0.1){timeline}";
        double exact = Fitting.Loglik(model, SmallData, new() { Engine = Engine.Master });
        LikelihoodResult filtered = Fitting.With(SmallData, path => Grouped
                .Parse(model)
                .LogLikelihood(
                    path,
                    new()
                    {
                        Particles = 20_000,
                        Run = new()
                        {
                            Engine = engine,
                            Dt = engine.IsStepwise ? 0.01 : null,
                            Seed = 1927,
                        },
                    }
                ));
        Assert.InRange(filtered.StandardError.Value, 0.001, 0.01);
        Near.Absolute(exact, filtered.Value, engine == Engine.Exact ? 0.015 : 0.03);
    }

    [Theory, InlineData(Engine.Exact), InlineData(Engine.Binomial)]
    public void The_filter_counts_each_interval_afresh(Engine engine)
    {
        // A thinned Poisson count is Poisson, and each interval's is independent of the others.
        double expected = Known.Poisson.PMFLn(2, 1) + Known.Poisson.PMFLn(2, 3) + Known.Poisson.PMFLn(2, 2);
        RunOptions run = new()
        {
            Engine = engine,
            Dt = engine.IsStepwise ? 0.3 : null,
            Seed = 1927,
            Runs = 100,
        };
        Near.Absolute(
            expected,
            Fitting.Loglik("compartment A = 0|flow f: none -> A total 5|observe y ~ binomial(new(f), 0.4)", "t,y|4,1|5,3|6,NA|8,2", run),
            0.008
        );
    }

    [Theory, InlineData(Engine.Exact), InlineData(Engine.Binomial)]
    public void A_seed_gives_one_likelihood_however_it_is_computed(Engine engine)
    {
        double Loglik(string more, int bits, int threads) => Fitting.With(SmallData, path => Grouped
                    .Parse($"{Small}|observe y ~ poisson(new(f) + I + 0.1){more}")
                    .LogLikelihood(
                        path,
                        new()
                        {
                            Particles = 101,
                            Run = new()
                            {
                                Engine = engine,
                                Dt = engine.IsStepwise ? 0.3 : null,
                                Seed = 5,
                                VectorBits = bits,
                                Threads = threads,
                            },
                        }
                    )
                    .Value);

        // A line that never applies takes the filter off its vector path.
        Assert.Single(new[] { Loglik("", 64, 1), Loglik("", 256, 3), Loglik("", 512, 1), Loglik("|from 99: b *= 2", 128, 2) }.Distinct());
    }

    [Theory]
    [InlineData(Engine.Ode, "on 2.5: move 100% of I to R|observe y ~ poisson(I)", "mean 0")]
    [InlineData(Engine.Exact, "on 2.5: move 100% of I to R|observe y ~ poisson(I + 9 * (t < 2))", "died out")]
    [InlineData(Engine.Exact, "observe y ~ binomial(if(t < 2, 10, min(I, 5)), 0.5)", "out of reach of all 2000 particles")]
    [InlineData(Engine.Master, "on 2.5: move 100% of I to R|observe y ~ poisson(I)", "cannot tell from none")]
    public void Impossible_data_name_their_row(Engine engine, string lines, string cause)
    {
        Diagnostic error = Assert
            .Throws<ComputationException>(() => Fitting.Loglik($"{Small}|{lines}", SmallData, new() { Engine = engine }))
            .Diagnostics[0];
        Assert.Equal((ErrorCode.ImpossibleData, 4), (error.Kind, error.Line));
        Assert.Contains("y = 9 at day 3", error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("observe y ~ poisson(I)", "t,y|1,2.5|2,3", "whole number")]
    [InlineData("observe y ~ negbin(I, 2)", "t,y|1,2|2,-3", "negative")]
    [InlineData("observe y ~ lognormal(I, 2)", "t,y|1,2|2,0", "above zero")]
    [InlineData("observe y ~ poisson(I)|start 2020-03-05", "date,y|2020-03-01,2|2020-03-09,3", "before the model does")]
    [InlineData("", "t,y|1,2|2,3", "no 'observe' line")]
    public void Data_that_cannot_be_observed_are_refused(string line, string csv, string words) =>
        Assert.Contains(words, Refusal.Of(ErrorCode.BadData, () => Fitting.Loglik($"{Small}|{line}", csv)).Message);
}
