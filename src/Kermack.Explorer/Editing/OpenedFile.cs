using System.Security.Cryptography;
using System.Text;
using Kermack.Data;

namespace Kermack.Explorer.Editing;

/// <summary>A file's text, and a version that changes with any of its bytes.</summary>
internal sealed record FileState(string Text, string Version);

/// <summary>The version that is now on disk, and whether that is the text that was to be saved.</summary>
internal sealed record SaveResult(bool Saved, string Version);

/// <summary>The model file that was named on the command line. It is the only file that the page can write.</summary>
internal sealed class OpenedFile(string path, IToolServices tool)
{
    private readonly Lock gate = new();

    public string Path => path;

    public FileState Read()
    {
        ArraySegment<byte> bytes = TextFile.ReadBytes(path);
        return new FileState(TextFile.Decode(bytes, path, out _), VersionOf(bytes));
    }

    /// <summary>Saves only over the version that the page has seen, or where the file has gone.</summary>
    public SaveResult Save(string text, string? replaces)
    {
        lock (gate)
        {
            if (File.Exists(path))
            {
                ArraySegment<byte> present = TextFile.ReadBytes(path);
                if (VersionOf(present) != replaces)
                    return new SaveResult(false, VersionOf(present));
                if (present.AsSpan().IndexOf("\r\n"u8) >= 0)
                    text = text.Replace("\n", "\r\n", StringComparison.Ordinal);
            }
            byte[] content = Encoding.UTF8.GetBytes(text);
            tool.Write(path, content);
            return new SaveResult(true, VersionOf(content));
        }
    }

    private static string VersionOf(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 12);
}
