using System.ComponentModel;
using System.Diagnostics;

namespace Kermack.Cli.Exploring;

/// <summary>Opens an address in the user's browser.</summary>
internal static class Browser
{
    /// <summary>False if the machine has no screen, or nothing to open it with.</summary>
    public static bool TryOpen(string address, Func<string, string?> variable)
    {
        // With no screen, xdg-open would take over the terminal with a text browser.
        if (
            OperatingSystem.IsLinux()
            && ((string[])["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]).All(name => string.IsNullOrEmpty(variable(name)))
        )
            return false;
        try
        {
            using Process? opener = Process.Start(new ProcessStartInfo(address) { UseShellExecute = true });
            return true;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
