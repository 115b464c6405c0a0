using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Language;

public class EquationRunTests
{
    [Theory, InlineData(Engine.Ode, 0), InlineData(Engine.Exact, 1), InlineData(Engine.Binomial, 1)]
    public void Only_an_engine_that_moves_people_warns_of_the_pairing(Engine engine, int warnings)
    {
        Model model = Text.Parse("k = 0.01 | A' = -k*A*B | B' = -k*A*B | C' = k*A*B | A(0) = 9 | B(0) = 9 | C(0) = 0 | until 5");
        RunResult result = model.Run(
            new RunOptions
            {
                Engine = engine,
                Runs = 1,
                Seed = 1,
            }
        );
        Assert.Equal(warnings, result.Warnings.Count(warning => warning.Code == "K924"));
    }

    [Fact]
    public void A_sweep_may_turn_a_term_round()
    {
        using var scratch = new ScratchFolder();
        string path = scratch.PathOf("growth.epi");
        File.WriteAllText(path, "until 10\nr = 0.1\ndX/dt = r * X\nX(0) = 10");
        Tool tool = Tool.Run($"sweep \"{path}\" --vary r=-0.1,0.1 --measure final(X)");
        Assert.Contains("3.67879", tool.Out);
        Assert.Contains("27.1828", tool.Out);
    }
}
