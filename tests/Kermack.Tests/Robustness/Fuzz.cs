using System.Globalization;
using Kermack.Tests.Data;

namespace Kermack.Tests.Robustness;

/// <summary>Feeds seeded mutants to a reader. Anything but an answer or a refusal is a fault, and so is a hang.</summary>
/// <remarks>KERMACK_FUZZ_COUNT sets how many mutants each reader gets.</remarks>
internal sealed class Fuzz(int seed, ScratchFolder folder)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private string input = "";
    private Exception? fault;

    public Random Random { get; } = new(seed);

    public static void Run(int quickCount, Action<Fuzz> trial)
    {
        string? asked = Environment.GetEnvironmentVariable("KERMACK_FUZZ_COUNT");
        int count = asked is null ? quickCount : int.Parse(asked, CultureInfo.InvariantCulture),
            accepted = 0;
        using var folder = new ScratchFolder();
        Dictionary<string, string> faults = [];
        for (int seed = 0; seed < count; seed++)
        {
            var fuzz = new Fuzz(seed, folder);
            Task<bool> attempt = Task.Run(() => fuzz.Accepts(trial));
            if (!attempt.Wait(Patience))
                Assert.Fail($"Mutant {seed} hangs:\n{fuzz.input}\n\n{string.Join("\n\n", faults.Values)}");
            accepted += attempt.Result ? 1 : 0;
            if (fuzz.fault is null)
                continue;
            string[] trace = [.. fuzz.fault.ToString().Split('\n').Where(line => line.Contains(" at Kermack")).Take(4)];
            string report = $"Mutant {seed}: {fuzz.fault.GetType()}: {fuzz.fault.Message}\n{string.Join('\n', trace)}\n{fuzz.input}";
            if (faults.TryAdd(trace.FirstOrDefault(""), report))
                Console.Error.WriteLine(report);
        }
        Assert.True(faults.Count == 0, string.Join("\n\n", faults.Values));
        Assert.InRange(accepted, count / 50, count - count / 50);
    }

    /// <summary>Writes a file that stays as it is.</summary>
    public string Keep(string name, string text) => File.Exists(folder.PathOf(name)) ? folder.PathOf(name) : folder.Write(text, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text), text);

    public string Write(string name, byte[] bytes, string? shown = null)
    {
        input = shown ?? Convert.ToBase64String(bytes);

        // Some file systems flush a file that is overwritten, which is far slower than making a new one.
        File.Delete(folder.PathOf(name));
        return folder.Write(bytes, name);
    }

    private bool Accepts(Action<Fuzz> trial)
    {
        try
        {
            trial(this);
            return true;
        }
        catch (Exception failure)
        {
            fault = failure is KermackException ? null : failure;
            return false;
        }
    }
}
