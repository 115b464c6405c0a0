using Kermack.Tests.Data;

namespace Kermack.Tests.Groups;

/// <summary>Short ways to write a model with groups, where a semicolon belongs to tables and a bar stands for a new line.</summary>
internal static class Grouped
{
    public static Model Parse(string text) => Model.Parse(text.Replace("|", "\n"));

    public static Model Load(string text, params (string Name, string Text)[] files)
    {
        using var folder = new ScratchFolder();
        foreach ((string name, string content) in files)
            folder.Write(content.Replace("|", "\n"), name);
        return Model.Load(folder.Write(text.Replace("|", "\n"), "model.epi"));
    }

    /// <summary>The value of a formula at the start of a model.</summary>
    public static double Value(string text, string formula) => Parse($"until 1e-9|{text}|output answer = {formula}").Run().Final["answer"];
}
