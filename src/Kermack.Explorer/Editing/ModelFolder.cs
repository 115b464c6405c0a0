using Kermack.Diagnostics;

namespace Kermack.Explorer.Editing;

/// <summary>The only place where a text in the page may read files: the opened model's folder and those inside it.</summary>
/// <param name="folder">As it was typed, so that messages and commands show short paths. Null for an example, which has none.</param>
/// <param name="tool">Follows symbolic links.</param>
internal sealed class ModelFolder(string? folder, IToolServices tool)
{
    /// <summary>The path of a file that the text names. The refusal is the same whether or not it exists.</summary>
    public string Locate(string name)
    {
        if (folder is null)
            throw new InputException(
                ErrorCode.CannotRead,
                null,
                "A built-in example has no folder, so it reads no files.",
                "Download the model into the folder of its files, and open that with 'kermack explore'."
            );
        try
        {
            string path = Path.Combine(folder, name.Replace('\\', '/')),
                root = Path.TrimEndingDirectorySeparator(tool.Resolve(Path.Join(folder, "."))),
                prefix = Path.EndsInDirectorySeparator(root) ? root : root + Path.DirectorySeparatorChar;
            if (!Path.IsPathRooted(name.Replace('\\', '/')) && tool.Resolve(path).StartsWith(prefix, StringComparison.Ordinal))
                return path;
        }
        catch (Exception failure) when (failure is IOException or ArgumentException or UnauthorizedAccessException)
        {
            // What cannot be followed cannot be shown to be inside.
        }
        throw new InputException(
            ErrorCode.CannotRead,
            null,
            "The page reads only files inside the model's folder, named from there.",
            "Copy the file beside the model, and give its name alone."
        );
    }
}
