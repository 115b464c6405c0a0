using System.Text;

namespace Kermack.Cli.Output;

/// <summary>
/// A Windows console would read UTF-8 bytes in its own code page, which garbles charts and arrows. It is given UTF-16 through
/// <c>WriteConsoleW</c> instead, which needs no change to the code page, so there is none to undo if the process is killed.
/// </summary>
internal static class ConsoleEncoding
{
    /// <summary>Has .NET write to a console by <c>WriteConsoleW</c>. It must come before the standard streams are opened.</summary>
    public static void Prepare()
    {
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = Encoding.Unicode;
    }

    /// <summary>The encoding of a standard stream, with no byte-order mark. Files and pipes get UTF-8 on every system.</summary>
    public static Encoding Of(bool isWindows, bool isRedirected) =>
        isWindows && !isRedirected ? new UnicodeEncoding(bigEndian: false, byteOrderMark: false) : new UTF8Encoding(false);
}
