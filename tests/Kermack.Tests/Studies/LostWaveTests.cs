using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Studies;

/// <summary>Studies and fits warn, as a run does, when a wave is lost because the infected became too few for a double.</summary>
public sealed class LostWaveTests : IDisposable
{
    // During the pause the infected fall by a factor of e every 4 days, which passes 1e-308 after about 2850 days.
    private const string Model = """
        until 9000
        param b = 0.5 in 0.3 .. 0.9
        param pause = 3200
        compartment S = 1e6
        compartment I = 10
        compartment R = 0
        flow infection: S -> I at b * I / N
        flow recovery: I -> R at 0.25
        from 10 to pause: b = 0
        observe c ~ normal(R, 1)
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("sweep --vary b=0.5,0.6 --measure final(R)", true)]
    [InlineData("sweep --vary pause=100,3200,200 --measure final(R)", true)]
    [InlineData("sweep --vary b=0.1,0.2 --measure final(R)", false)]
    [InlineData("sweep --vary pause=100,2000 --measure final(R)", false)]
    public void A_sweep_warns(string command, bool warns) =>
        Assert.Equal(warns, Tool.Done(command, folder.Write(Model, "m.epi")).Error.Contains("K923", StringComparison.Ordinal));

    [Fact]
    public void A_short_run_is_checked_if_the_timeline_speeds_up_recovery()
    {
        string model = Model.Replace("until 9000", "until 300\nparam g = 0.25").Replace("at 0.25", "at g") + "\nfrom 10 to 100: g = 10";
        Assert.Contains("K923", Tool.Done("sweep --vary pause=20,30 --measure final(R)", folder.Write(model, "m.epi")).Error);
    }

    [Theory]
    [InlineData("loglik", true)]
    [InlineData("loglik --set pause=100", false)]
    [InlineData("fit --estimate b", true)]
    public void A_likelihood_warns(string command, bool warns)
    {
        Tool tool = Tool.Done(command, folder.Write(Model, "m.epi"), folder.Write("day,c\n4500,230\n9000,230"));
        Assert.Equal(warns, tool.Error.Contains("K923", StringComparison.Ordinal));
    }
}
