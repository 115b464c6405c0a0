using Microsoft.Playwright;

namespace Kermack.Tests.Explorer;

/// <summary>The machine's own Chromium, started once for a class of tests. The benchmark uses it too.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private IPlaywright? driver;
    private IBrowser? browser;

    /// <summary>Where it is on the PATH, or null.</summary>
    public static string? Location { get; } =
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .SelectMany(folder => ((string[])["chromium", "chromium-browser", "google-chrome"]).Select(name => Path.Join(folder, name)))
            .FirstOrDefault(File.Exists);

    public async Task<IPage> NewPage(int width = 1440)
    {
        driver ??= await Playwright.CreateAsync();
        browser ??= await driver.Chromium.LaunchAsync(new() { ExecutablePath = Location, Args = ["--disable-gpu", "--disable-quic"] });
        return await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = width, Height = 900 },
            }
        );
    }

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        driver?.Dispose();
    }
}
