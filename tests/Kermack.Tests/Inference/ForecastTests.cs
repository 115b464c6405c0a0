using System.Text.Json.Nodes;
using Kermack.Diagnostics;
using Kermack.Inference;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;
using Known = MathNet.Numerics.Distributions;

namespace Kermack.Tests.Inference;

public class ForecastTests
{
    private const string Arrivals = """
        param r = 1 ~ gamma(3, 2)|param other = 1|compartment A = 0|flow f: none -> A total r * other|observe y ~ poisson(new(f))
        scenario twice { from 4: r *= 2 }|scenario always { other = 2 }
        """;

    private static double At(Forecast forecast, string column, int row = 0) => forecast.Table.Numbers(column)[row];

    [Theory, InlineData("baseline", 1, ""), InlineData("twice", 2, ""), InlineData("always", 2, "K920")]
    public void A_forecast_carries_the_parameters_and_the_observings_uncertainty(string scenario, double factor, string warnings)
    {
        // The posterior is gamma(23, 6), so the next count is negative binomial.
        Forecast forecast = Fitting
            .Fit(Arrivals, "t,y|1,3|2,7|3,4|4,6", "r", FitMethod.Mcmc)
            .Forecast(
                new()
                {
                    Until = 6,
                    Runs = 200_000,
                    Scenario = scenario,
                }
            );
        double mean = factor * 23 / 6;
        Assert.Equal([5, 5, 6, 6], forecast.Table.Numbers("time"));
        Near.Relative(mean, At(forecast, "mean"), 0.015);
        Near.Relative(Math.Sqrt(mean + mean * mean / 23), At(forecast, "sd"), 0.015);
        Assert.Equal(warnings, string.Concat(forecast.Warnings.Select(warning => warning.Code)));
    }

    [Fact]
    public void A_stochastic_forecast_goes_on_from_where_the_data_are()
    {
        // Of 100 people, few were expected to be left, but 60 are. Each then stays another day with the chance exp(-0.6).
        Fit fit = Fitting.Fit(
            "param r = 0.6 in 0.5999 .. 0.6001|compartment A = 100|flow f: A -> none at r|observe y ~ binomial(A, 1)",
            "t,y|0.5,78|1,60",
            "r",
            FitMethod.If2,
            new() { Engine = Engine.Exact, Seed = 1927 }
        );
        Forecast forecast = fit.Forecast(new() { Until = 2, Runs = 8000 });
        double stays = Math.Exp(-0.6);
        Near.Sampled(60 * stays, At(forecast, "mean", 2), At(forecast, "sd", 2), 8000);
        Near.Relative(Math.Sqrt(60 * stays * (1 - stays)), At(forecast, "sd", 2), 0.03);
    }

    [Theory, InlineData(0.3), InlineData(-4)]
    public void The_score_is_that_of_Bracher_and_colleagues(double observed)
    {
        double Quantile(double level) => Known.Normal.InvCDF(0, 1, level);
        double IntervalScore(double alpha) =>
            -2 * Quantile(alpha / 2)
            + 2 / alpha * (Math.Max(0, Quantile(alpha / 2) - observed) + Math.Max(0, observed + Quantile(alpha / 2)));
        double[] alphas = [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
        Near.Relative(
            (Math.Abs(observed) / 2 + alphas.Sum(alpha => alpha / 2 * IntervalScore(alpha))) / 11.5,
            Scoring.Wis([.. Prediction.Levels.Select(Quantile)], observed)
        );
    }

    [Fact]
    public void Only_unseen_rows_are_scored_beside_no_change()
    {
        using var folder = new ScratchFolder();
        string data = folder.Write("date,y\n2020-01-31,5\n2020-02-29,5\n2020-03-31,5\n2020-04-30,9\n2020-05-31,NA\n2020-06-30,3\n");
        Fit fit = Grouped
            .Parse("param r = 1|compartment A = 1|observe y ~ poisson(r)")
            .Fit(
                data,
                new()
                {
                    Estimate = ["r"],
                    Data = new() { To = "2020-03-31" },
                }
            );
        Forecast forecast = fit.Forecast(new() { Score = data, Until = 215 });
        Assert.Equal((2, 3), (forecast.Score.Count, Math.Round(forecast.BaselineScore.Wis, 9)));
        Assert.Equal((1, 0), (forecast.Score.Coverage95, forecast.BaselineScore.Coverage95));
        string[] hub = Sim.Csv(forecast.Hub("GB")).TrimEnd().Split('\n');
        Assert.Equal("reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value", hub[0]);
        Assert.StartsWith("2020-03-31,y,4,2020-07-31,GB,quantile,0.99,", hub[^1]);
        Assert.Equal(1 + 4 * 23, hub.Length);
    }

    [Fact]
    public void A_saved_fit_needs_no_other_file()
    {
        using var keep = new ScratchFolder();
        string expected;
        using (var folder = new ScratchFolder())
        {
            folder.Write("g,n\n\"[0,20)\",10\nold,30\n", "people.csv");
            folder.Write("t,x\n0,1\n3,2\n", "x.csv");
            string text =
                "group g from \"people.csv\"|param n[g] from \"people.csv\"|input x from \"x.csv\"|param r[g] = 1|param c = 1|compartment A = 1|observe y[i in g] ~ poisson(r[i] * n[i] * x * c)";
            Fit fit = Model
                .Load(folder.Write(text.Replace('|', '\n'), "m.epi"))
                .With("c", "1 / 2")
                .With("n[[0,20)]", 12)
                .Fit(folder.Write("t,\"[0,20)\",old\n1,4,NA\n2,6,20\n"), new() { Estimate = ["r"] });
            expected = Sim.Csv(fit.Forecast(new() { Until = 4 }).Table);
            fit.Save(keep.PathOf("fit.json"));
        }
        var loaded = Fit.Load(keep.PathOf("fit.json"));
        Assert.Equal(expected, Sim.Csv(loaded.Forecast(new() { Until = 4 }).Table));
        loaded.Save(keep.PathOf("again.json"));
        Assert.Equal(File.ReadAllText(keep.PathOf("fit.json")), File.ReadAllText(keep.PathOf("again.json")));
    }

    [Fact]
    public void A_fit_of_the_first_format_still_opens()
    {
        var fit = Fit.Load(Checkout.PathOf("tests/Kermack.Tests/Inference/fit-version-1.json"));
        Assert.Equal(
            (FitMethod.Mcmc, Engine.Ode, 7L, "isolate", 16),
            (fit.Method, fit.Engine, fit.Seed, fit.Model.Scenario, fit.Draws.RowCount)
        );
        Assert.Equal(0.1, fit.Model.Evaluate("dispersion"));
        Assert.InRange(fit.Forecast(new() { Score = Fitting.School }).Score.Count, 6, 6);
    }

    [Fact]
    public void The_order_of_a_saved_fits_keys_changes_nothing()
    {
        static JsonNode Reversed(JsonNode node) =>
            node is JsonObject members
                ? new JsonObject(members.Reverse().Select(member => KeyValuePair.Create(member.Key, Reversed(member.Value))))
                : node?.DeepClone();
        using var folder = new ScratchFolder();
        string text = Checkout.Read("tests/Kermack.Tests/Inference/fit-version-1.json");
        Fit written = Fit.Load(folder.Write(text, "a.json")),
            reversed = Fit.Load(folder.Write(Reversed(JsonNode.Parse(text)).ToJsonString(), "b.json"));
        Assert.Equal(written.Draws.Numbers("gamma"), reversed.Draws.Numbers("gamma"));
        Assert.Equal(
            written.Forecast(new() { Score = Fitting.School }).Score.Wis,
            reversed.Forecast(new() { Score = Fitting.School }).Score.Wis
        );
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "Update Kermack")]
    [InlineData("\"kermack-fit\"", "\"other\"", "not a saved fit")]
    [InlineData("\"draws\"", "\"drawn\"", "damaged")]
    [InlineData("\"times\": [", "\"times\": [9, ", "damaged")]
    [InlineData("\"mcmc\"", "7", "at method")]
    public void A_damaged_or_newer_fit_is_refused(string written, string damage, string words)
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(Checkout.Read("tests/Kermack.Tests/Inference/fit-version-1.json").Replace(written, damage), "fit.json");
        Assert.Contains(words, Refusal.Of(ErrorCode.BadFit, () => Fit.Load(path)).ToString());
    }

    [Fact]
    public void The_commands_give_the_contracts_keys()
    {
        using var folder = new ScratchFolder();
        string saved = folder.PathOf("fit.json");
        Tool fit = Tool.Done("fit boarding-school --estimate beta,gamma --to 8 --json --save", saved);
        Assert.Equal("mle", fit.At("method").GetString());
        Near.Relative(4 - 2 * fit.Number("loglik"), fit.Number("aic"));
        Near.Relative(
            fit.Number("estimates", "beta", "value") / fit.Number("estimates", "gamma", "value"),
            fit.Number("derived", "r0", "value")
        );
        Assert.True(fit.IsNull("estimates", "beta", "rhat"));

        string values = $"--set beta={fit.At("estimates", "beta", "value")} --set gamma={fit.At("estimates", "gamma", "value")}";
        Near.Relative(fit.Number("loglik"), Tool.Done($"loglik boarding-school --to 8 {values} --json").Number("loglik"));

        Tool forecast = Tool.Done("forecast --score boarding-school --json", saved);
        Assert.Equal(6, forecast.At("forecast", "in_bed").GetArrayLength());
        Assert.InRange(forecast.Number("score", "relative_wis"), 0.01, 0.9);
        Assert.Equal(2, Tool.Run("forecast --out", saved, saved).Status);
    }

    [Fact]
    public void A_fit_that_has_not_converged_says_so_first()
    {
        const string Line = "fit boarding-school --estimate beta,gamma --method mcmc --draws 20 --seed 1";
        Assert.StartsWith("THE FIT HAS NOT CONVERGED", Tool.Done(Line).Out);
        Assert.False(Tool.Done($"{Line} --json").At("converged").GetBoolean());
    }
}
