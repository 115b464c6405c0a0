using System.Text.Json;

namespace Kermack.Tests.Explorer;

/// <summary>The page with a model that is written as equations.</summary>
public sealed class EquationModelTests : IDisposable
{
    private const string Decay = "until 10\nγ = 0.1  # recovery\ndI/dt = -γ * I\nR' = γ * I\nI(0) = 20\nR(0) = 0\n";

    private readonly Served served = new();

    public void Dispose() => served.Dispose();

    [Fact]
    public async Task It_has_sliders_and_a_diagram()
    {
        JsonElement described = await served.Ask("model", new { text = Decay });
        Assert.Equal(["γ", "I", "R"], described.At("sliders").EnumerateArray().Select(each => each.Text("name")));
        Assert.Equal("at γ", Served.Named(described.At("diagram"), "I_to_R").Text("rule"));
    }

    [Fact]
    public async Task The_sliders_are_saved_into_its_own_lines()
    {
        var values = new Dictionary<string, double> { ["γ"] = 0.25, ["I"] = 7 };
        var question = new
        {
            text = Decay,
            values,
            form = "epi",
        };
        Assert.Equal(Decay.Replace("0.1", "0.25").Replace("= 20", "= 7"), (await served.Ask("download", question)).Text("text"));
    }
}
