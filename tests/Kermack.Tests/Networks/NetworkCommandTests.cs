using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Networks;

public sealed class NetworkCommandTests : IDisposable
{
    private const string Sir = "compartment S = 97; compartment I = 3; compartment R = 0; flow recovery: I -> R after 3; until 30;",
        Spreading = Sir + "flow infection: S -> I at I / N;";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("run MOVES --network scale-free:6 --until 60 --runs 9 --keep paths")]
    [InlineData("run network --network small-world:6,0.1 --set people=300 --runs 37")]
    [InlineData("sweep network --network random:4 --vary people=50,200,100 --measure final(R) --runs 21")]
    public void The_number_of_threads_changes_no_byte(string command)
    {
        command = command.Replace(
            "MOVES",
            folder.Write((Spreading + "every 5 from 2: move 10% of S to R").Replace(';', '\n'), "moves.epi")
        );
        Assert.Single(((int[])[1, 2, 5]).Select(threads => Tool.Done($"{command} --seed 7 --threads {threads} --out -").Out).Distinct());
    }

    [Theory]
    [InlineData(Sir + "flow infection: S -> I at 0.01 * I", "'infection' does not divide the infected by N")]
    [InlineData(Sir + "param people = 100; flow infection: S -> I at I / people", "'infection' does not divide")]
    [InlineData(Sir + "flow infection: S -> I at I / N + 0.01 * I", "'infection' does not divide")]
    [InlineData(Sir + "flow infection: S -> I at 1 - exp(-t * I / N)", "rate of 'infection' is not proportional")]
    [InlineData(Sir + "flow infection: S -> I total S * I / N", "'infection' is a total")]
    [InlineData(Spreading + "flow birth: R -> R + S at 0.1", "'birth' makes several people")]
    [InlineData(Spreading + "on 3: move 2 from none to I", "brings in new people")]
    [InlineData(Spreading + "variable W = 0 changing at I", "variable 'W'")]
    [InlineData(Spreading + "compartment Q = 5 outside N; flow release: Q -> S at 1", "'Q' is outside N")]
    public void What_a_network_cannot_honour_is_refused_by_name(string model, string phrase)
    {
        string message = Assert.Throws<InputException>(() => Net.Run(model, "random:4", 1)).Message;
        Assert.Contains(phrase, message);
        Assert.Contains("--engine exact", message);
    }

    [Theory]
    [InlineData("param N = 100; flow infection: S -> I at 1 * I / N")]
    [InlineData("flow infection: S -> I at I / (S + I + R)")]
    [InlineData("flow infection: S -> I at 1 / N * (N - S - R)")]
    [InlineData("let force = if(t < 99, I, 0) / N; flow infection: S -> I at force")]
    public void Other_ways_to_write_the_same_rate_give_the_same_runs(string flow) =>
        Assert.Equal(Sim.Csv(Net.Run(Spreading, "random:4", 20).Table), Sim.Csv(Net.Run(Sir + flow, "random:4", 20).Table));

    [Theory]
    [InlineData("I / N * (1 - t / 10)")]
    [InlineData("I / N * (3 - R)")]
    [InlineData("I / N - 0.1")]
    public void A_rate_that_turns_negative_is_an_error(string rate) =>
        Assert.Contains(
            "'infection'",
            Assert.Throws<ComputationException>(() => Net.Run(Sir + $"flow infection: S -> I at {rate}", "random:4", 20)).Message
        );

    [Theory]
    [InlineData("(I + 0.1) / N", true)]
    [InlineData("I / N + 0.1 / N", true)]
    [InlineData("I / N * exp(-R / N)", true)]
    [InlineData("I / N; compartment J = 1; flow other: S -> J at J / N; flow takeover: I -> J at J / N", true)]
    [InlineData("I / N + 0.1", false)]
    public void A_rate_that_may_be_read_otherwise_than_meant_draws_a_warning(string rate, bool warns) =>
        Assert.Equal(warns, Net.Run(Sir + $"flow infection: S -> I at {rate}", "random:4", 1).Warnings.Any());

    [Fact]
    public void A_file_sets_the_population_for_every_engine_compared_and_is_never_overwritten()
    {
        const string Text = "from,to\n1,2\n2,3\n3,4\n4,5\n5,5\n";
        string path = folder.Write(Text, "edges.csv");
        Tool tool = Tool.Done("run town-flu --runs 5 --network", path);
        Assert.Contains("S starts at 2 and not 997", tool.Words);
        Assert.Contains("1 self-loop was left out", tool.Error);
        Assert.Contains("but 9 start", Tool.Run("run town-flu --set first_cases=9 --network", path).Error);

        tool = Tool.Done("compare town-flu --engine ode,network --runs 5 --json --network", path);
        Assert.All(
            ["ode", "network"],
            engine => Near.Absolute(5, tool.Number("results", engine, "final", "S") + tool.Number("results", engine, "final", "R"), 1e-3)
        );

        foreach (
            string command in (string[])
                ["run town-flu", "analyse town-flu", "compare town-flu", "sweep town-flu --vary R0=1,2 --measure final(R)"]
        )
            Assert.Equal(2, Tool.Run($"{command} --network", path, "--out", path).Status);
        Assert.Equal(Text, File.ReadAllText(path));
    }

    [Fact]
    public void The_engine_and_the_network_need_each_other()
    {
        Assert.Contains("needs a network", Tool.Run("run town-flu --engine network").Error);
        Assert.Contains("does not use --network", Tool.Done("run town-flu --engine ode --network random:4").Error);
        Assert.Equal(new RunOptions(), new RunOptions { Engine = Engine.Ode });
    }

    [Fact]
    public void Analyse_adds_the_contracts_keys()
    {
        Tool tool = Tool.Done("analyse town-flu --set people=100000 --set first_cases=100 --set R0=3 --network random:10 --json");
        Near.Relative(3 / 13.0, tool.Number("network", "transmissibility"));
        Near.Relative(0.1, tool.Number("network", "threshold"), 0.003);
        Near.Relative(1 - Math.Exp(-10), tool.Number("network", "giant_component"), 1e-4);
        Near.Relative(0.8639, tool.Number("network", "final_size"), 0.002);
        Assert.False(tool.At("reasons").TryGetProperty("network", out _));
    }

    [Fact]
    public void Snapshots_show_the_first_run_and_refuse_what_cannot_be_drawn()
    {
        const string Command = "run network --network random:4 --set people=60 --seed 3 --runs 1";
        string path = folder.PathOf("people.svg");
        string[] row = Tool.Done($"{Command} --snapshots 0,12 --out - --plot", path).Lines[13].Split(',');
        Assert.Contains($"S {row[1]}, I {row[2]}, R {row[3]}", File.ReadAllText(path));
        Assert.Contains("too large to draw", Tool.Run("run network --network random:4 --snapshots 0 --plot", path).Error);
        Assert.Contains("end of the run", Tool.Run($"{Command} --snapshots 999 --plot", path).Error);
        Assert.Contains("Add --network", Tool.Run("run network --snapshots 0 --plot", path).Error);
    }
}
