using System.Text.RegularExpressions;
using Kermack.Explorer;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Kermack.Tests.Explorer;

/// <summary>The page in a real browser. Any error in its console, or any request to elsewhere, fails the test.</summary>
public sealed class PageTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<string> faults = [];
    private Served served;
    private IPage page;

    static PageTests() => SetDefaultExpectTimeout(60_000);

    private ILocator Peak => page.Locator("#figure-peak .value");

    public async ValueTask DisposeAsync()
    {
        if (page is not null)
            await page.CloseAsync();
        served?.Dispose();
        folder.Dispose();
        Assert.Empty(faults);
    }

    [Fact]
    public async Task A_slider_moves_the_peak_and_the_table_is_the_command_lines()
    {
        await Open(new Opening { Example = "town-flu" });
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(2.3));
        await page.ClickAsync("#pin");
        string before = await Picture();

        await page.GetByLabel("R0 slider").FillAsync("3.98");
        await page.Keyboard.PressAsync("ArrowRight");
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(4));
        await Expect(page.Locator("#figure-herd_immunity .value")).ToHaveTextAsync("75%");
        await Expect(page.Locator("#pinned")).ToHaveTextAsync("Pinned: R0 = 2.3");
        await Expect(page.Locator("#command")).ToHaveTextAsync("kermack run town-flu --set R0=4");
        Assert.NotEqual(before, await Picture());
        Assert.Equal(Tool.Done("run town-flu --set R0=4 --out -").Out, await Download("csv"));
        Assert.Equal(Served.TownFlu.Replace("R0 = 2.3", "R0 = 4"), await Download("epi"));

        await page.Locator("#main-chart").PressAsync("Home");
        await Expect(page.Locator("#main-chart .readout")).ToContainTextAsync("Day 0S997");
        await page.GetByLabel("Reset R0").ClickAsync();
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(2.3));
    }

    [Fact]
    public async Task A_mistake_is_shown_at_its_line_over_the_last_good_result_until_it_is_mended()
    {
        await Open(new Opening { Example = "town-flu" });
        await page.ClickAsync("#show-text");
        await page.FillAsync("#text", Served.TownFlu.Replace("after illness", "after ilness"));
        await Expect(page.Locator("#painted > div:nth-child(19) .wrong")).ToHaveTextAsync("ilness");
        await Expect(page.Locator("#painted > div:nth-child(19) .problem")).ToContainTextAsync("Did you mean 'illness'?");
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(2.3));

        await page.FillAsync("#text", Served.TownFlu.Replace("R0 = 2.3", "R0 = 3"));
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(3));
        await Expect(page.Locator(".problem:visible")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task The_exact_engine_gives_the_command_lines_runs_in_every_view()
    {
        await Open(new Opening { Example = "town-flu" });
        await page.SelectOptionAsync("#engine", "exact");
        await Expect(page.Locator("#method")).ToContainTextAsync("Medians of 1,000 runs");
        await Expect(page.Locator("[data-panel=sizes] canvas")).ToBeVisibleAsync();
        const string Command = "run town-flu --engine exact --runs 1000 --seed 1";
        await Expect(page.Locator("#command")).ToHaveTextAsync($"kermack {Command}");
        await Expect(Peak).ToHaveTextAsync($"{Tool.Done($"{Command} --json").Number("peak", "I"):F0}");
        Assert.Equal(Tool.Done($"{Command} --out -").Out, await Download("csv"));

        HashSet<string> pictures = [await Picture()];
        foreach (string button in (string[])["Log", "Percent", "Phase plane", "Switch between light and dark"])
        {
            await page.GetByRole(AriaRole.Button, new() { Name = button }).ClickAsync();
            Assert.True(pictures.Add(await Picture()), button);
        }
    }

    [Fact]
    public async Task The_file_is_reloaded_when_it_changes_and_is_overwritten_only_with_consent()
    {
        string path = folder.Write(Served.TownFlu, "flu.epi");
        string With(string r0) => Served.TownFlu.Replace("R0 = 2.3", $"R0 = {r0}");
        await Open(new Opening { File = path });
        File.WriteAllText(path, With("3"));
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(3));

        await page.ClickAsync("#show-text");
        await page.FillAsync("#text", With("4"));
        File.WriteAllText(path, With("5"));
        await Expect(page.Locator("#file-state")).ToContainTextAsync("also changed on disk");
        await page.ClickAsync("#save");
        await page.GetByRole(AriaRole.Button, new() { Name = "Cancel" }).ClickAsync();
        Assert.Equal(With("5"), File.ReadAllText(path));

        await page.ClickAsync("#save");
        await page.GetByRole(AriaRole.Button, new() { Name = "Overwrite it" }).ClickAsync();
        await Expect(page.Locator("#file-state")).ToHaveTextAsync("Saved.");
        Assert.Equal(With("4"), File.ReadAllText(path));
    }

    [Fact]
    public async Task Names_and_labels_stay_text_and_a_phone_needs_no_sideways_scrolling()
    {
        const string Markup = "<i id=made>x</i>";
        string text = $"# {Markup}\n{Model.ExampleText("ages").Replace("child, adult, senior", $"child, \"{Markup}\", senior")}";
        await Open(new Opening { File = folder.Write(text.Replace("# that one", $"# {Markup}"), "ages.epi") }, width: 390);
        await page.SelectOptionAsync("#group", Markup);
        await page.GetByText("people[age]").First.ClickAsync();
        await Expect(page.Locator("#figure-peak dt")).ToHaveTextAsync($"Peak of I[{Markup}]");
        await Expect(page.Locator("#sliders label").Filter(new() { HasText = Markup })).ToHaveCountAsync(1);
        await Expect(page.Locator("#equations")).ToContainTextAsync(Markup);
        await Expect(page.Locator("#made")).ToHaveCountAsync(0);
        Assert.Equal(390, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
    }

    [Fact]
    public async Task The_gallery_opens_every_example_with_its_diagram_and_equations()
    {
        await Open(new Opening());
        await Expect(page.Locator("#cards a:has(polyline)")).ToHaveCountAsync(Model.Examples.Count);
        await page.ClickAsync("#cards a");
        await Expect(Peak).ToHaveTextAsync(PeakOfSir(2.3));
        foreach (string example in Model.Examples)
        {
            await page.EvaluateAsync("name => location.hash = `example/${name}`", example);
            await Expect(page.Locator("#command")).ToContainTextAsync($"kermack run {example}");
            await Expect(page.Locator("#diagram rect")).ToHaveCountAsync(Model.Example(example).Compartments.Count);

            // A command of LaTeX that the page did not know would be left as it was written.
            await Expect(page.Locator("#equations")).ToHaveTextAsync(new Regex(@"^d[^\\]+$"));
        }
    }

    [Fact]
    public async Task A_dropped_file_is_linked_to_the_model_and_fitted()
    {
        Model truth = Model.Example("town-flu").With("R0", 3).With("illness", 5);
        IEnumerable<string> rows = truth
            .Run()
            .Table.Numbers("I")
            .Index()
            .Skip(1)
            .Take(50)
            .Select(day => $"{day.Index},{day.Index % 7},{day.Item:F0}");
        await Open(new Opening { Example = "town-flu" });
        await page.EvaluateAsync(
            """
            table => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([table], 'ward.csv'));
              document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
            }
            """,
            string.Join('\n', rows.Prepend("day,visitors,in bed"))
        );
        await Expect(page.Locator("#legend")).ToContainTextAsync("ward.csv");
        await page.SelectOptionAsync("#column", "in bed");
        await page.SelectOptionAsync("#counted", "I");
        await page.ClickAsync("#observe");
        await page.ClickAsync("#fit");

        // Counts that lie on the curve have no scatter, which puts the dispersion on its bound.
        await Expect(page.Locator("#fit-result")).ToContainTextAsync("The fit has a warning.");
        await Expect(page.Locator("#command")).ToContainTextAsync("--set R0=");
        async Task<double> Slider(string name) => double.Parse(await page.GetByLabel(name, new() { Exact = true }).InputValueAsync());
        Near.Relative(3, await Slider("R0"), 0.01);
        Near.Relative(5, await Slider("illness"), 0.01);
        Near.Relative(truth.Run().Peak["I"], double.Parse(await Peak.InnerTextAsync()), 0.01);
    }

    // The SIR model's peak, from 997 susceptible and 3 infected.
    private static string PeakOfSir(double r0) => $"{1000 - 1000 / r0 * (1 + Math.Log(0.997 * r0)):F0}";

    private async Task Open(Opening opening, int width = 1440)
    {
        Assert.SkipWhen(Chromium.Location is null, "Chromium is not on the PATH.");
        served = new Served(opening);
        page = await chromium.NewPage(width);
        page.SetDefaultTimeout(60_000);
        page.Console += (_, message) => faults.AddRange(message.Type is "error" or "warning" ? [message.Text] : []);
        page.PageError += (_, error) => faults.Add(error);
        page.Request += (_, request) =>
            faults.AddRange(request.Url.StartsWith(served.Server.Address, StringComparison.Ordinal) ? [] : [request.Url]);
        await page.GotoAsync(served.Server.Address);
        await page.WaitForSelectorAsync("#main-chart canvas, #cards a");
    }

    private Task<string> Picture() => page.EvaluateAsync<string>("document.querySelector('#main-chart canvas').toDataURL()");

    private async Task<string> Download(string form)
    {
        await page.ClickAsync("#downloads summary");
        IDownload download = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync($"[data-form={form}]"));
        return System.Text.Encoding.UTF8.GetString(await File.ReadAllBytesAsync(await download.PathAsync()));
    }
}
