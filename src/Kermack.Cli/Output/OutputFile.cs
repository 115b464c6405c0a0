using Kermack.Diagnostics;

namespace Kermack.Cli.Output;

/// <summary>A file that appears whole or not at all. Reserve it before a long computation, so that a bad path fails at once.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string path;
    private readonly FileStream file;

    // Null for a device or a pipe, which is written in place.
    private readonly string? destination;

    private OutputFile(string path, FileStream file, string? destination)
    {
        (this.path, this.file, this.destination) = (path, file, destination);
        Stream = new ReportingStream(file, path);
    }

    /// <summary>Where to write. It cannot seek, and closing it does nothing: <see cref="Commit"/> does that.</summary>
    public Stream Stream { get; }

    public static OutputFile Reserve(string path, IEnumerable<string> inputPaths)
    {
        try
        {
            if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
                throw Refuse(path, "This is a folder, not a file.", "Add a file name to it.");
            string destination = RealPath.Of(path);
            FileStream? inPlace = OpenIfSpecial(path, destination);
            if (inPlace is { CanSeek: false } || inPlace?.Length == 0)
                return new OutputFile(path, inPlace, null);

            if (inputPaths.FirstOrDefault(input => File.Exists(input) && RealPath.AreSame(RealPath.Of(input), destination)) is { } input)
            {
                inPlace?.Dispose();
                throw Refuse(
                    path,
                    $"Writing here would overwrite '{input}', which this command reads.",
                    "Choose another name for the output."
                );
            }
            inPlace?.Seek(0, SeekOrigin.End);
            return inPlace is null ? new OutputFile(path, CreateBeside(destination), destination) : new OutputFile(path, inPlace, null);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw failure switch
            {
                ArgumentException => new InputException(
                    ErrorCode.CannotWrite,
                    null,
                    $"'{path}' is not a file name.",
                    "Give the path of a file."
                ),
                DirectoryNotFoundException => Refuse(
                    path,
                    $"There is no folder '{Path.GetDirectoryName(path)}'.",
                    "Create it, or choose another."
                ),
                PathTooLongException => Refuse(path, "This name is too long.", "Choose a shorter one."),
                UnauthorizedAccessException => Refuse(
                    path,
                    "You do not have permission to write here.",
                    "Choose another folder, or change the permissions."
                ),
                _ => Refuse(
                    path,
                    $"This file cannot be written: {Reason(failure)}.",
                    "Close any program that has it open, or choose another path."
                ),
            };
        }
    }

    /// <summary>Puts the finished file in place.</summary>
    public void Commit()
    {
        try
        {
            file.Flush(flushToDisk: destination is not null);
            file.Dispose();
            if (destination is null)
                return;
            if (!OperatingSystem.IsWindows() && File.Exists(destination))
                File.SetUnixFileMode(file.Name, File.GetUnixFileMode(destination));
            File.Move(file.Name, destination, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw WriteFailed(path, failure);
        }
    }

    public void Dispose()
    {
        try
        {
            file.Dispose();
            if (destination is not null)
                File.Delete(file.Name);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Something else has already gone wrong, and its error is the one to report.
        }
    }

    /// <summary>A failure after the work began, such as a full disk, which is no fault of the command line.</summary>
    internal static ComputationException WriteFailed(string path, Exception failure) =>
        new(
            ErrorCode.CannotWrite,
            new SourceSpan(path),
            $"Writing failed: {Reason(failure)}.",
            "Check that the disk has room and the folder is still there, or choose another path."
        );

    // The system's message ends with the temporary file's name, which means nothing to the user.
    private static string Reason(Exception failure) =>
        failure is ArgumentOutOfRangeException ? "File too large" : failure.Message.Split(" : '")[0].TrimEnd('.');

    private static InputException Refuse(string path, string message, string suggestion) =>
        new(ErrorCode.CannotWrite, new SourceSpan(path), message, suggestion);

    // These stand for whatever the shell opened, which must not be swapped for another file.
    private static bool IsDescriptor(string path) =>
        Path.GetFullPath(path) is var full
        && (full is "/dev/stdout" or "/dev/stderr" || Path.GetDirectoryName(full) is "/dev/fd" or "/proc/self/fd");

    /// <summary>Opens a device or a pipe. Otherwise it only shows that the name can be written, and returns null.</summary>
    private static FileStream? OpenIfSpecial(string path, string destination)
    {
        FileStream existing;
        try
        {
            existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
        if (!existing.CanSeek || IsDescriptor(path) || Path.GetDirectoryName(destination) == "/dev")
            return existing;
        try
        {
            // .NET does not tell a file's type, but only an ordinary file can be given a length.
            if (existing.Length == 0)
                existing.SetLength(0);
        }
        catch (IOException)
        {
            return existing;
        }
        existing.Dispose();
        return null;
    }

    private static FileStream CreateBeside(string destination) =>
        new(
            Path.Join(Path.GetDirectoryName(destination), $".kermack-{Path.GetRandomFileName()}.tmp"),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.None,
            bufferSize: 0
        );
}
