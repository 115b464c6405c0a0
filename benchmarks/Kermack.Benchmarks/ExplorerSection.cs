using System.Diagnostics;
using System.Net.Http.Json;
using Kermack.Tests.Explorer;
using Microsoft.Playwright;

namespace Kermack.Benchmarks;

/// <summary>The installed explorer in a real browser: how soon a slider's move is drawn, and what a thousand edits do to its memory.</summary>
internal static class ExplorerSection
{
    private const int Moves = 100,
        Edits = 1000;

    // From the slider's event until its own result is drawn on every chart's canvas. Ten moves go first, unmeasured.
    private const string Drag = """
        async count => {
          const slider = document.querySelector('#sliders [type=range]'), command = document.getElementById('command'), times = [];
          for (let move = -10; move < count; move++) {
            await new Promise(resolve => setTimeout(resolve, 50));
            slider.value = (1.5 + 0.02 * (move + 10)).toFixed(2);
            const began = performance.now();
            await new Promise(resolve => {
              const watcher = new MutationObserver(() => {
                if (document.getElementById('explorer').ariaBusy !== 'false' || !`${command.textContent} `.includes(`R0=${slider.value} `)) return;
                watcher.disconnect();
                queueMicrotask(resolve);
              });
              watcher.observe(document.getElementById('explorer'), { attributeFilter: ['aria-busy'] });
              slider.dispatchEvent(new Event('input'));
            });
            if (move >= 0) times.push(performance.now() - began);
          }
          return times.sort((a, b) => a - b);
        }
        """;

    public static void Run() => Measure().GetAwaiter().GetResult();

    private static async Task Measure()
    {
        string tool = Environment.GetEnvironmentVariable("KERMACK_TOOL")
            ?? throw new InvalidOperationException("KERMACK_TOOL is not set. Start this with benchmarks/run.");
        if (Chromium.Location is null)
            throw new InvalidOperationException("This section needs Chromium on the PATH.");
        var start = new ProcessStartInfo(tool, ["explore", "town-flu", "--port", "0", "--no-browser"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var clock = Stopwatch.StartNew();
        using Process server = Process.Start(start)!;
        try
        {
            string address = (await server.StandardOutput.ReadLineAsync())!;
            Console.WriteLine("\nThe explorer on `town-flu`\n\n| Measure | Result |\n| --- | --- |");
            Console.WriteLine($"| From the command to its address | {clock.ElapsedMilliseconds} ms |");
            await Sliders(address);
            await Memory(server, address);
        }
        finally
        {
            server.Kill();
        }
    }

    private static async Task Sliders(string address)
    {
        await using var chromium = new Chromium();
        IPage page = await chromium.NewPage();
        await page.GotoAsync(address);
        await page.WaitForSelectorAsync("#main-chart canvas");
        foreach ((string engine, string work) in ((string, string)[])[("ode", "`ode`"), ("exact", "1,000 `exact` runs")])
        {
            await page.SelectOptionAsync("#engine", engine);
            double[] times = await page.EvaluateAsync<double[]>(Drag, Moves);
            Console.WriteLine(
                $"| A slider's move to its charts, {work} | {times[Moves / 2]:F0} ms, the median of {Moves}; 95% within {times[Moves * 95 / 100]:F0} ms |"
            );
        }
    }

    // Each edit changes a constant in a rate, so each compiles machine code of its own.
    private static async Task Memory(Process server, string address)
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(address) };
        List<long> megabytes = [];
        for (int edit = 1; edit <= Edits; edit++)
        {
            string text = Model.ExampleText("town-flu").Replace("* I / N", $"* I / N * {1 + edit * 1e-5}", StringComparison.Ordinal);
            foreach (string route in (string[])["model", "run", "theory"])
            {
                using HttpResponseMessage answer = await client.PostAsJsonAsync(
                    $"api/{route}",
                    new
                    {
                        text,
                        engine = "exact",
                        runs = 100,
                    }
                );
                if ((await answer.EnsureSuccessStatusCode().Content.ReadAsStringAsync()).Contains("\"errors\"", StringComparison.Ordinal))
                    throw new InvalidOperationException($"Edit {edit} was refused by {route}.");
            }
            server.Refresh();
            megabytes.Add(server.WorkingSet64 / 1_000_000);
        }
        Console.WriteLine(
            $"| The server's most memory in each fifth of {Edits:N0} edits | {string.Join(", ", megabytes.Chunk(Edits / 5).Select(fifth => fifth.Max()))} MB |"
        );
    }
}
