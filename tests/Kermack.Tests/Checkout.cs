namespace Kermack.Tests;

/// <summary>The source tree that the tests were built in.</summary>
internal static class Checkout
{
    public static string PathOf(string relative)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Kermack.slnx")))
            folder = folder.Parent;
        return Path.Join(folder.FullName, relative);
    }

    public static string Read(string relative) => File.ReadAllText(PathOf(relative));
}
