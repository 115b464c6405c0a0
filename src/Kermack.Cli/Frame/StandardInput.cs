using Kermack.Diagnostics;

namespace Kermack.Cli.Frame;

/// <summary>
/// The input that <c>-</c> stands for. A pipe can be read only once, while a checkpoint or the explorer reads a file again,
/// so it is copied to a file in a private temporary folder. Disposing, from any thread, removes the copy.
/// </summary>
internal sealed class StandardInput(Func<Stream> open) : IDisposable
{
    public const string Name = "standard input";

    // No reader takes more than this, and an endless pipe must not fill the disk.
    private const int MostMegabytes = 512;

    private string? folder;

    /// <summary>Whether it is a keyboard, so that a person must be told that the command is waiting.</summary>
    public bool IsKeyboard { get; init; }

    /// <summary>The path of the copy, which is made on the first call.</summary>
    public string Copy(Terminal terminal)
    {
        if (folder is not null)
            return Path.Join(folder, Name);
        if (IsKeyboard)
            terminal.Tell($"Reading {Name}. {(OperatingSystem.IsWindows() ? "Ctrl-Z and Enter end" : "Ctrl-D ends")} it.");
        try
        {
            folder = Directory.CreateTempSubdirectory("kermack-").FullName;
            using FileStream copy = File.Create(Path.Join(folder, Name));
            Fill(copy);
            return copy.Name;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Refusal(
                $"It could not be copied to the temporary folder: {failure.Message}",
                "Give a file in place of -, or set TMPDIR (TEMP on Windows) to a folder that has room."
            );
        }
    }

    /// <summary>The text with the copy's folder left out, so that messages and JSON call it by <see cref="Name"/>.</summary>
    public string Renamed(string text)
    {
        if (folder is null)
            return text;
        string prefix = folder + Path.DirectorySeparatorChar,
            inJson = prefix.Replace(@"\", @"\\", StringComparison.Ordinal);
        return text.Replace(prefix, "", StringComparison.Ordinal).Replace(inJson, "", StringComparison.Ordinal);
    }

    public void Dispose()
    {
        try
        {
            if (folder is not null)
                Directory.Delete(folder, recursive: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // It has been removed already, or is left for the system to clear.
        }
    }

    private static InputException Refusal(string message, string suggestion) =>
        new(ErrorCode.CannotRead, new SourceSpan(Name), message, suggestion);

    private void Fill(FileStream copy)
    {
        using Stream source = open();
        byte[] buffer = new byte[1 << 16];
        while (source.Read(buffer) is > 0 and int count)
        {
            copy.Write(buffer, 0, count);
            if (copy.Position > MostMegabytes << 20)
                throw Refusal(
                    $"It is larger than {MostMegabytes} MB, the most that Kermack reads.",
                    "Keep only the rows and columns that you need."
                );
        }
        if (copy.Position == 0)
            throw Refusal("It is empty.", "Pipe or redirect a file into the command, or give the file's name in place of -.");
    }
}
