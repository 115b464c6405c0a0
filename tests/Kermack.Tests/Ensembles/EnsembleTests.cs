using System.Globalization;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Tests.Ensembles;

public class EnsembleTests
{
    // Everything that makes lanes part ways: triggers, moves, rationing, rates that vary, both kinds of draw.
    private const string Busy = """
        until 30; param b = 0.6; param day = 10; compartment S = 3000; compartment I = 5 in 2 stages; compartment R = 0; output share = I / N
        flow infection: S -> I at b * (1 + 0.3 * sin(t)) * I / N; flow recovery: I -> R after 4; flow death: I -> none at 0.01 * exp(-share)
        flow jab: S -> R total 60; flow other: S -> none total 30; when I > 100 until I < 50: b *= 0.5; on day: move 10% of S to R
        """;

    private static readonly int[] Widths = [64, 128, 256, 512];

    // Small enough for the solver's whole step to be compiled with it.
    private const string Plain =
        "until 30; param b = 1; param day = 5; compartment S = 99; compartment I = 1; "
        + "flow f: S -> I at b * I / 100; flow r: I -> none at 0.2; from day: b *= 0.5";

    [Theory]
    [InlineData(Engine.Exact, "", 45)]
    [InlineData(Engine.Exact, "; variable W = 0 changing at I - W", 9)]
    [InlineData(Engine.Binomial, "", 45)]
    [InlineData(Engine.Bernoulli, "", 45)]
    public void One_seed_gives_the_same_bytes_at_every_width_and_thread_count(Engine engine, string more, int runs)
    {
        string Paths(int bits, int threads) =>
            Sim.Csv(
                Sim.Parse(Busy + more)
                    .Run(
                        new RunOptions
                        {
                            Engine = engine,
                            Runs = runs,
                            Seed = 5,
                            Keep = Keep.Paths,
                            VectorBits = bits,
                            Threads = threads,
                        }
                    )
                    .Table
            );
        string first = Paths(64, 1);
        foreach (int bits in Widths)
            Assert.Equal(first, Paths(bits, 1 + bits / 128));
    }

    [Fact]
    public void So_does_a_streamed_summary_in_any_locale()
    {
        string Summary(int bits, int threads, string culture)
        {
            CultureInfo.CurrentCulture = new CultureInfo(culture);
            return Sim.Csv(
                Model
                    .Example("town-flu")
                    .Run(
                        new RunOptions
                        {
                            Engine = Engine.Binomial,
                            Dt = 2,
                            Until = 40,
                            Every = 4,
                            Runs = 10_301,
                            Seed = 5,
                            Columns = "I, 0.5 - S / N",
                            VectorBits = bits,
                            Threads = threads,
                        }
                    )
                    .Table
            );
        }
        string first = Summary(64, 1, "en-US");
        Assert.Equal(first, Summary(256, 3, "de-DE"));
        Assert.Equal(first, Summary(512, 7, "ar-SA"));
    }

    [Theory]
    [InlineData(Engine.Ode, "")]
    [InlineData(Engine.Ode, "; compartment A = 5; compartment B = 0; flow there: A -> B at 1e6 * b; flow back: B -> A at 1e6")]
    [InlineData(Engine.Ode, "; group g = 1 .. 1003; compartment A[g] = 5 outside N; flow fade[i in g]: A[i] -> none at b * i / 2000")]
    [InlineData(Engine.Ode, Plain)]
    [InlineData(Engine.Euler, "")]
    public void A_parameter_set_in_each_lane_gives_what_it_gives_alone(Engine engine, string more)
    {
        Model model = Sim.Parse(more == Plain ? Plain : Busy + more);
        int Leaf(string name) => model.Checked.Parameters.Single(parameter => parameter.Name == name).Value.Index;
        Quantity[] reported = [.. model.Checked.Reported];
        double[][] Cells(int bits)
        {
            var job = new Job(model.Checked, model.Routines, engine, 30)
            {
                Runs = 13,
                Dt = 0.3,
                RowTimes = [0, 7, 7.1, 20, 30],
                Columns = reported,
                Peaks = reported,
                Vary = (run, values) => (values[Leaf("b")], values[Leaf("day")]) = (0.3 + run / 10.0, 3 + 1.7 * run),
            };
            double[][] cells = new double[job.Runs][];
            Scheduler.Run(Plan.For(job), Workers.Single with { VectorBits = bits }, (block, _) =>
            {
                for (int run = 0; run < block.Count; run++)
                    cells[block.FirstRun + run] = block.OfRun(run, 0, job.Cells);
                return null;
            });
            return cells;
        }
        double[][] alone = Cells(64);
        foreach (int bits in Widths[1..])
            Assert.Equal(alone, Cells(bits));
        Near.Relative(Sim.Run(model.With("b", 0.8).With("day", 11.5), engine, 0.3).Peak["I"], alone[5][5 * reported.Length + 1], 1e-6);
    }

    [Theory]
    [InlineData(1000, 0)]
    [InlineData(10_000, 0)]
    [InlineData(30_000, 0.004)]
    public void Summaries_match_the_paths_exactly_and_then_within_their_bound(int runs, double tolerance)
    {
        Table Kept(Keep keep) =>
            Model
                .Example("town-flu")
                .With("people", 100_000)
                .Run(
                    new RunOptions
                    {
                        Engine = Engine.Binomial,
                        Dt = 2,
                        Until = 60,
                        Every = 20,
                        Runs = runs,
                        Seed = 9,
                        Keep = keep,
                        Columns = "I, I / N, 150 - R",
                    }
                )
                .Table;
        Table paths = Kept(Keep.Paths),
            summary = Kept(Keep.Summary);
        for (int line = 0; line < summary.RowCount; line++)
        {
            double[] values = [.. paths.Numbers(summary.Texts("variable")[line]).Where((_, i) => i % 4 == line / 3).Order()];
            double mean = values.Average();
            Near.Relative(mean, summary.Numbers("mean")[line], 1e-11);
            Near.Absolute(
                Math.Sqrt(values.Sum(x => (x - mean) * (x - mean)) / (runs - 1)),
                summary.Numbers("sd")[line],
                1e-10 * Math.Abs(mean)
            );
            foreach (
                (string name, double level) in new[] { ("q025", 0.025), ("q25", 0.25), ("median", 0.5), ("q75", 0.75), ("q975", 0.975) }
            )
            {
                double rank = level * (runs - 1),
                    low = values[(int)rank];
                Near.Relative(low + (rank - (int)rank) * (values[(int)rank + 1] - low), summary.Numbers(name)[line], tolerance + 1e-11);
            }
        }
    }

    [Fact]
    public void The_result_keeps_a_fresh_seed_that_repeats_it()
    {
        RunResult first = Model.Example("town-flu").Run(new RunOptions { Engine = Engine.Exact });
        Assert.Equal(1000, first.Runs);
        Assert.Equal(
            Sim.Csv(first.Table),
            Sim.Csv(Model.Example("town-flu").Run(new RunOptions { Engine = Engine.Exact, Seed = first.Seed }).Table)
        );
        Assert.NotEqual(
            Sim.Csv(first.Table),
            Sim.Csv(Model.Example("town-flu").Run(new RunOptions { Engine = Engine.Exact, Seed = first.Seed + 1 }).Table)
        );
    }

    [Fact]
    public void A_stochastic_engine_refuses_fractions_and_says_when_it_rounds()
    {
        Assert.Equal("K605", Assert.Throws<InputException>(() => Sim.Run(Model.Example("fractions"), Engine.Exact)).Diagnostics[0].Code);
        RunResult rounded = Sim.Run("until 1; compartment A = 10.5; on 1: move 1.4 from none to A", Engine.Binomial, dt: 1);
        Assert.Equal(12, rounded.Final["A"]);
        Assert.Equal(["K904", "K904"], rounded.Warnings.Select(warning => warning.Code));
    }

    [Fact]
    public void An_undefined_output_is_missing_and_is_reported()
    {
        RunResult result = Sim.Run("until 2; compartment A = 9; compartment B = 0; flow go: A -> B at 1; output ratio = B / B");
        Assert.Equal([double.NaN, 1, 1], result.Table.Numbers("ratio"));
        Assert.Equal("K908", Assert.Single(result.Warnings).Code);
    }

    [Fact]
    public void Fractions_divide_counts_and_nothing_else()
    {
        Table table = Sim.Parse(
                "until 1; start 2020-02-28; compartment A = 150; compartment B = 50; compartment gone = 7 outside N; output both = A + B; output share = A / N; flow go: none -> A total 20"
            )
            .Run(
                new RunOptions
                {
                    Fractions = true,
                    Engine = Engine.Euler,
                    Dt = 1,
                }
            )
            .Table;
        Assert.Equal(
            $"time,date,A,B,gone,both,share,new_go\n0,2020-02-28,0.75,0.25,0.035,1,0.75,0\n1,2020-02-29,0.85,0.25,0.035,1.1,{(170 / 220.0).ToString(CultureInfo.InvariantCulture)},0.1\n",
            Sim.Csv(table)
        );
    }

    [Fact]
    public void Progress_rises_to_one()
    {
        var seen = new List<double>();
        Model.Example("town-flu").Run(new RunOptions { Engine = Engine.Exact, Seed = 1 }, new Watcher(seen.Add));
        Assert.Equal(seen.Order(), seen);
        Assert.Equal(1, seen[^1]);
        Assert.True(seen.Count > 3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1_000_000)]
    public void Cancelling_stops_even_one_long_run(int runs)
    {
        using var source = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Model
                .Example("town-flu")
                .With("people", 1e9)
                .With("first_cases", 1e6)
                .Run(
                    new RunOptions
                    {
                        Engine = Engine.Exact,
                        Runs = runs,
                        Seed = 1,
                    },
                    new Watcher(_ => source.Cancel()),
                    source.Token
                )
        );
    }

    [Theory]
    [InlineData(Engine.Ode)]
    [InlineData(Engine.Euler)]
    [InlineData(Engine.Exact)]
    [InlineData(Engine.Binomial)]
    public void The_inner_loops_allocate_nothing(Engine engine)
    {
        Model model = Sim.Parse(Busy);
        Quantity[] reported = [.. model.Checked.Reported];
        var job = new Job(model.Checked, model.Routines, engine, 30)
        {
            Runs = 64,
            Dt = 0.25,
            RowTimes = [0, 10, 20, 30],
            Columns = reported,
            Peaks = reported,
            Finals = reported,
        };
        Simulator simulator = Plan.For(job).Simulator<Lanes256>(_ => { });
        var block = new ResultBlock(job.Cells, 64) { Count = 64 };
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            simulator.Run(block);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A routine allocates once, when it grows hot enough to compile.
        Assert.Equal(0, Enumerable.Range(0, 8).Min(_ => Allocated()));
    }

    private sealed class Watcher(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
