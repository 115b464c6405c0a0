using System.Text.RegularExpressions;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cli;

/// <summary>
/// A scratch copy of the made-up files in HelpFiles, where the examples in help and in the manual run. To give an example a
/// file, add it there. What one example writes, a later one can read.
/// </summary>
internal sealed partial class HelpFolder : IDisposable
{
    private readonly ScratchFolder folder = new();

    public HelpFolder()
    {
        foreach (string path in Directory.GetFiles(Checkout.PathOf("tests/Kermack.Tests/Cli/HelpFiles")))
            File.Copy(path, folder.PathOf(Path.GetFileName(path)));
    }

    /// <summary>Runs a line as if in the folder. Tests share the working directory, so the names of files get the folder's path.</summary>
    public Tool Run(string line)
    {
        string root = folder.Root + Path.DirectorySeparatorChar;
        Tool tool = Tool.Run(FileName().Replace(line, name => $"\"{root}\"{name}"));
        return tool with { Out = tool.Out.Replace(root, ""), Error = tool.Error.Replace(root, "") };
    }

    public void Write(string text, string name) => folder.Write(text, name);

    public void Dispose() => folder.Dispose();

    [GeneratedRegex(@"(?<= )[\w-]+\.(csv|tsv|txt|xlsx|parquet|json|epi|xml|png|svg)(?= |$)|(?<=--checkpoint )[\w-]+")]
    private static partial Regex FileName();
}
