using System.Runtime.InteropServices;

namespace Kermack.Cli.Output;

/// <summary>The limit on a file's size that a shell or a cluster's scheduler may set.</summary>
internal static class FileSizeLimit
{
    private const PosixSignal Exceeded = (PosixSignal)25;

    /// <summary>Makes a write beyond the limit fail like one to a full disk. By default it kills the process.</summary>
    public static PosixSignalRegistration? Survive() =>
        OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(Exceeded, context => context.Cancel = true);
}
