using System.Text;
using System.Text.Unicode;
using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>The one place where files become text. Every line of the result ends in LF.</summary>
internal static class TextFile
{
    private const int MostMegabytes = 512;
    private const int MostBytes = MostMegabytes << 20;

    public static string Read(string path) => Decode(ReadBytes(path), path, out _);

    public static string Decode(ReadOnlySpan<byte> bytes) => Decode(bytes, null, out _);

    /// <summary>Also names the encoding that was found. The path serves only to place errors.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string? path, out string encoding, string? codePage = null)
    {
        string text;
        if (codePage is not null)
            (text, encoding) = (Named(codePage).GetString(bytes), codePage);
        else if (!bytes.Contains((byte)0) && Utf8.IsValid(bytes))
            (text, encoding) = (Encoding.UTF8.GetString(bytes), "UTF-8");
        else
            (text, encoding) = DecodeOther(bytes, path);

        // Old DOS programs end a file with Ctrl-Z, and joined files have byte-order marks in the middle.
        text = text.TrimEnd('\x1A').Replace("\uFEFF", "", StringComparison.Ordinal);
        if (text.AsSpan().ContainsAnyInRange('\0', '\b'))
            throw NotText(path, "is not a text file");
        return text.Contains('\r') ? text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n') : text;
    }

    /// <summary>The whole of a file or a pipe.</summary>
    public static ArraySegment<byte> ReadBytes(string path)
    {
        if (ExampleData.Find(path) is { } builtIn)
            return builtIn;
        try
        {
            // Sharing lets us read a file that a spreadsheet has open.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            long stated = file.CanSeek ? file.Length : 0;
            if (stated > MostBytes)
                throw TooLarge(path);

            // Pipes and devices state no length, so only a read of nothing marks the end.
            byte[] bytes = new byte[Math.Max(stated + 1, 4096)];
            int count = 0;
            while (file.Read(bytes, count, bytes.Length - count) is > 0 and int read)
            {
                count += read;
                if (count > MostBytes)
                    throw TooLarge(path);
                if (count == bytes.Length)
                    Array.Resize(ref bytes, Math.Min(2 * count, MostBytes + 1));
            }
            return new ArraySegment<byte>(bytes, 0, count);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw CannotRead(path, failure);
        }
    }

    private static (string Text, string Encoding) DecodeOther(ReadOnlySpan<byte> bytes, string? path)
    {
        (Encoding encoding, string name) = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (new UTF8Encoding(false, throwOnInvalidBytes: true), "UTF-8"),
            [0xFF, 0xFE, 0, 0, ..] => (new UTF32Encoding(bigEndian: false, false, throwOnInvalidCharacters: true), "UTF-32"),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, false, throwOnInvalidCharacters: true), "UTF-32"),
            [0xFF, 0xFE, ..] => Utf16(bigEndian: false),
            [0xFE, 0xFF, ..] => Utf16(bigEndian: true),
            _ when HasUtf16Zeros(bytes, offset: 1) => Utf16(bigEndian: false),
            _ when HasUtf16Zeros(bytes, offset: 0) => Utf16(bigEndian: true),
            _ => (CodePagesEncodingProvider.Instance.GetEncoding(1252)!, "Windows-1252"),
        };
        try
        {
            return (encoding.GetString(bytes), name);
        }
        catch (DecoderFallbackException)
        {
            throw NotText(path, $"starts as {name} text, but is damaged or cut short");
        }

        static (Encoding, string) Utf16(bool bigEndian) => (new UnicodeEncoding(bigEndian, false, throwOnInvalidBytes: true), "UTF-16");
    }

    private static Encoding Named(string codePage)
    {
        EncodingProvider pages = CodePagesEncodingProvider.Instance;
        Encoding? found =
            ushort.TryParse(codePage, out ushort number) && number > 0 ? pages.GetEncoding(number) : pages.GetEncoding(codePage);
        try
        {
            return found ?? Encoding.GetEncoding(codePage);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"There is no encoding called '{codePage}'.",
                "Give a name such as windows-1251, shift_jis, gbk or macintosh, or a code page's number."
            );
        }
    }

    // Digits, separators and Latin letters have a zero high byte in UTF-16.
    private static bool HasUtf16Zeros(ReadOnlySpan<byte> bytes, int offset)
    {
        int pairs = Math.Min(bytes.Length, 4096) / 2,
            high = 0,
            low = 0;
        for (int i = 0; i < pairs; i++)
        {
            if (bytes[2 * i + offset] == 0)
                high++;
            if (bytes[2 * i + 1 - offset] == 0)
                low++;
        }
        return 5 * high > pairs && high > 10 * low;
    }

    private static InputException NotText(string? path, string fault) =>
        new(
            ErrorCode.CannotRead,
            path is null ? null : new SourceSpan(path),
            $"This {fault}.",
            "Check that it is the right file, unpack it if it is compressed, and save it as plain UTF-8 text."
        );

    private static InputException TooLarge(string path) =>
        new(
            ErrorCode.CannotRead,
            new SourceSpan(path),
            $"This file is larger than {MostMegabytes} MB, the most that Kermack reads.",
            "Check that it is the right file, or keep only the rows and columns that you need."
        );

    private static InputException CannotRead(string path, Exception failure)
    {
        (string message, string suggestion) = failure switch
        {
            ArgumentException => ($"'{path}' is not a file name.", "Give the path of a file."),
            _ when Directory.Exists(path) => ("This is a folder, not a file.", "Name a file inside it."),
            FileNotFoundException => ("There is no such file.", SuggestNeighbour(path)),
            DirectoryNotFoundException => ($"There is no folder '{Path.GetDirectoryName(path)}'.", "Check the spelling of the path."),
            UnauthorizedAccessException => (
                "You do not have permission to read this file.",
                "Change its permissions, or use a copy that you own."
            ),
            _ => ($"This file cannot be read: {failure.Message}", "Close any program that is using it, and try again."),
        };
        return new InputException(ErrorCode.CannotRead, path.Length == 0 ? null : new SourceSpan(path), message, suggestion);
    }

    private static string SuggestNeighbour(string path)
    {
        string name = Path.GetFileName(path),
            folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        string fallback = $"Check the name. Kermack looked in {folder}.";
        try
        {
            string[] names =
            [
                .. new DirectoryInfo(folder).EnumerateFiles().Take(10_000).Select(file => file.Name).Order(StringComparer.Ordinal),
            ];
            string? near = Wording.Closest(name, names) ?? names.FirstOrDefault(other => other != name && SameStem(other));
            return near is null ? fallback : $"Did you mean '{path[..^name.Length]}{near}'?";
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return fallback;
        }

        // An extension that was left off, mistaken, or added unseen by Notepad.
        bool SameStem(string other) =>
            Path.GetFileNameWithoutExtension(other) is var stem && (stem == name || stem == Path.GetFileNameWithoutExtension(name));
    }
}
