namespace Kermack.Cli.Output;

/// <summary>Paths with every symbolic link followed, in folders too, so that two names of one file compare equal.</summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    public static string Of(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(path), ref links);
    }

    public static bool AreSame(string a, string b) =>
        a.Equals(
            b,
            OperatingSystem.IsWindows() || OperatingSystem.IsMacOS() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal
        );

    private static string Follow(string path, ref int links)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        string folder = Follow(parent, ref links);

        // Only now that the folder is real does ".." mean its parent.
        string joined = Path.GetFullPath(Path.Join(folder, Path.GetFileName(path)));
        if (new FileInfo(joined).LinkTarget is not { } target)
            return joined;
        if (++links > MostLinks)
            throw new IOException("Its symbolic links form a loop");
        return Follow(Path.Combine(folder, target), ref links);
    }
}
