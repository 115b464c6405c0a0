using Microsoft.Win32.SafeHandles;

namespace Kermack.Cli.Output;

/// <summary>The reader of standard output has gone.</summary>
internal sealed class ClosedPipeException : Exception;

/// <summary>Standard output that notices a closed pipe. The console's own stream ignores one, so work would go on for nobody.</summary>
internal sealed class StandardOutput() : ReportingStream(Console.OpenStandardOutput(), "standard output")
{
    private const int BrokenPipe = 32;

    private readonly FileStream? pipe = OpenIfPipe();

    // Only the first byte tests the pipe, since the console's stream alone knows how to wait for a full, non-blocking one.
    public override void Write(ReadOnlySpan<byte> buffer) => base.Write(!buffer.IsEmpty && TryWrite(buffer[0]) ? buffer[1..] : buffer);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            pipe?.Dispose();
        base.Dispose(disposing);
    }

    private static FileStream? OpenIfPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
            return null;
        var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }

    private bool TryWrite(byte first)
    {
        try
        {
            pipe?.WriteByte(first);
            return pipe is not null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return failure.HResult == BrokenPipe ? throw new ClosedPipeException() : false;
        }
    }
}
