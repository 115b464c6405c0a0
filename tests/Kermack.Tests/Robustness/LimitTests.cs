using System.Globalization;
using System.Reflection;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;

namespace Kermack.Tests.Robustness;

public class LimitTests
{
    // What sets each row of the table in docs/limits.md.
    private static readonly string[] Constants =
    [
        "TextFile.MostMegabytes",
        "ModelText.MostCharacters",
        "Document.MostCharacters",
        "ExpressionParser.DeepestNesting",
        "Document.Deepest",
        "GroupParser.MostLabels",
        "StartScope.MostStages",
        "Scope.MostCells",
        "Scope.MostCells",
        "FlowLayout.MostFlows",
        "Combinations.MostVisits",
        "Schedule.MostLines",
        "ObservationChecker.MostSeries",
        "Int32.MaxValue",
        "RunSetup.MostThreads",
        "RunSetup.MostRows",
        "RunSetup.MostCells",
        "Runner.MostHeldValues",
        "EventLimit.MostEvents",
        "Job.MostSteps",
        "StepLimit.MostSteps",
        "StateDistribution.MostStates",
        "FailureDiagnosis.LargestCount",
        "TimelineState.MostSwitches",
        "TimelineState.MostRepeats",
        "SweepResult.MostPoints",
        "Sensitivity.MostEvaluations",
        "Forecaster.MostRows",
        "PosteriorPredictive.MostValues",
        "FilterLikelihood.MostValues",
        "InferenceExtensions.MostRepeats",
        "InferenceExtensions.MostDraws",
        "FinalSizeDistribution.MostStates",
        "NetworkSource.MostEntries",
        "Incidence.MostDays",
        "SerialInterval.LongestDays",
    ];

    [Fact]
    public void The_manual_states_the_limits_in_force()
    {
        static double Value(string[] name) =>
            name switch
            {
                ["Int32", _] => int.MaxValue,
                ["Job", _] => new Job(null, null, Engine.Ode, 1).MostSteps,
                _ => Convert.ToDouble(
                    typeof(Model)
                        .Assembly.GetTypes()
                        .Where(type => type.Name == name[0])
                        .Select(type => type.GetField(name[1], BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
                        .Single(field => field is not null)
                        .GetRawConstantValue(),
                    CultureInfo.InvariantCulture
                ),
            };
        IEnumerable<string> rows = Checkout.Read("docs/limits.md").Split('\n').Where(line => line.StartsWith('|')).Skip(2);
        Assert.Equal(
            Constants.Select(name => Value(name.Split('.'))),
            rows.Select(row => double.Parse(row.Split('|')[2], CultureInfo.InvariantCulture))
        );
    }

    [Theory]
    [InlineData("output x = sum(a in g, sum(b in g, sum(c in g, a * b * c)))", "combinations")]
    [InlineData("output x[a in g] = sum(b in g, c in g if c != b, a * b * c)", "combinations")]
    [InlineData("flow f[a in g, b in g, c in g] if a + b == c: I[a] -> I[b] at c", "combinations")]
    [InlineData("param k = 9|compartment E[g, g] = 1 in k stages", "compartments")]
    [InlineData("compartment E[g, g, g] = 1", "compartments")]
    [InlineData("compartment E[g] = 1 in 99 stages|flow f[a in g, b in g] if a != b: E[a] -> E[b] at 1", "flows")]
    [InlineData("param x[a in g, b in g, c in g] = a", "cells")]
    public void A_model_that_is_too_large_is_refused_before_it_is_built(string lines, string words)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Diagnostic refusal = Refusal.Of(ErrorCode.TooLarge, () => Grouped.Parse($"group g = 1 .. 1000|compartment I[g] = 1|{lines}"));
        Assert.Contains(words, refusal.Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);
    }

    [Fact]
    public void A_sum_that_reads_no_outer_index_counts_once() =>
        Assert.Equal(1e9, Grouped.Value("group g = 1 .. 1000|compartment I = 1", "sum(a in g, sum(b in g, sum(c in g, I)))"));

    [Fact]
    public void A_text_that_is_too_long_is_refused() => Refusal.Of(ErrorCode.TooLarge, () => Model.Parse(new string('\n', 16_000_001)));

    [Theory]
    [InlineData(Engine.Exact, "compartment I = 99|flow birth: I -> 2 I at 1")]
    [InlineData(Engine.Exact, "compartment I = 99|flow birth: none -> I total I^2")]
    [InlineData(Engine.Exact, "group g = 1 .. 201|compartment I[g] = 1|flow birth[a in g]: I[a] -> 2 I[a] at 1")]
    [InlineData(Engine.Network, "compartment S = 90|compartment I = 10|flow infection: S -> I at 2e9 * I / N|flow recovery: I -> S at 1e8")]
    public void A_run_with_endless_events_is_ended(Engine engine, string lines)
    {
        var options = new RunOptions
        {
            Engine = engine,
            Runs = 1,
            Seed = 1,
            Network = engine == Engine.Network ? "complete" : null,
        };
        ComputationException failure = Assert.Throws<ComputationException>(() => Grouped.Parse($"until 100|{lines}").Run(options));
        Assert.Equal(ErrorCode.TooLarge, failure.Diagnostics[0].Kind);
    }

    [Fact]
    public void A_brief_rush_of_events_in_a_long_run_is_allowed() =>
        Assert.Equal(5e6, Sim.Run("until 1e6;compartment I = 5e6;flow f: I -> none at 1", Engine.Exact, every: 1e5).Cumulative["f"]);

    [Theory]
    [InlineData(Engine.Ode)]
    [InlineData(Engine.Euler)]
    [InlineData(Engine.Exact)]
    [InlineData(Engine.Binomial)]
    [InlineData(Engine.Bernoulli)]
    [InlineData(Engine.Network)]
    public void A_trigger_that_undoes_itself_is_ended(Engine engine)
    {
        Model model = Sim.Parse(
            "until 9;compartment S = 90;compartment I = 10;flow infection: S -> I at I / N;"
                + "param x = 0;when I > 20 and x < 1 until x > 0: x = 1"
        );
        var options = new RunOptions
        {
            Engine = engine,
            Network = engine == Engine.Network ? "complete" : null,
            Dt = engine.IsStepwise ? 0.01 : null,
        };
        Assert.Equal(ErrorCode.Chatter, Assert.Throws<ComputationException>(() => model.Run(options)).Diagnostics[0].Kind);
    }

    [Theory]
    [InlineData("when I > 20 until I < 20: gamma = 1e6", ErrorCode.Chatter)]
    [InlineData("every 1e-7 from 0: move 1 from none to I", ErrorCode.TooLarge)]
    internal void A_line_that_acts_too_often_is_ended(string line, ErrorCode code)
    {
        string text = $"until 99;param gamma = 0;compartment I = 9;flow a: none -> I total 1e6;flow b: I -> none at gamma;{line}";
        Assert.Equal(code, Assert.Throws<ComputationException>(() => Sim.Run(text, Engine.Exact)).Diagnostics[0].Kind);
    }

    [Fact]
    public void A_label_with_spaces_needs_no_quotes_in_a_subscript()
    {
        Model model = Grouped.Parse("group g = \"New York\", b|group h = 0-4, 75+|compartment I[h, g] = 1").With("I[75+,New York]", "20");
        Assert.Equal(21, model.Run(new RunOptions { Until = 1 }).Final["I[New York]"]);
    }
}
