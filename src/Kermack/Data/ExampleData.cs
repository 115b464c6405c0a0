namespace Kermack.Data;

/// <summary>The short series of published figures that some examples come with. They are read as files are, under a path of their own.</summary>
internal static class ExampleData
{
    private const string Prefix = "example:";

    public static string PathOf(string example) => Prefix + example;

    public static bool Has(string example) => Find(PathOf(example)) is not null;

    /// <summary>The bytes of the series at a path, or null if that is no example's.</summary>
    public static byte[]? Find(string path)
    {
        using Stream? stream = path.StartsWith(Prefix, StringComparison.Ordinal)
            ? typeof(ExampleData).Assembly.GetManifestResourceStream($"data/{path[Prefix.Length..]}")
            : null;
        return stream is null ? null : new BinaryReader(stream).ReadBytes((int)stream.Length);
    }
}
