using Kermack.Language;
using Kermack.Language.Printing;

namespace Kermack.Explorer.Editing;

/// <summary>The command line that makes the run on screen, once any edits are saved or downloaded. It is quoted for this system's shell.</summary>
internal static class ShellCommand
{
    public static string Of(Workspace workspace, ResolvedRequest scene)
    {
        (PageRequest question, RunOptions options) = (scene.Question, scene.Options);
        string model =
            workspace.FileOf(question) is { } file ? AsPath(file.Path)
            : Model.Examples.Contains(question.Example) && Model.ExampleText(question.Example!) == question.Text ? question.Example!
            : $"{scene.Model.Name}.epi";
        List<string> words = ["kermack", "run", model];
        void Add(string option, object? value)
        {
            if (value is not null)
                words.AddRange(
                    option,
                    value is double number ? Notation.Plain.Number(number).Text : FormattableString.Invariant($"{value}")
                );
        }
        Add("--scenario", scene.Model.Scenario == ModelText.Baseline ? null : scene.Model.Scenario);
        foreach (string setting in scene.Settings)
            Add("--set", setting);
        Add("--until", options.Until);
        Add("--every", options.Every);
        Add("--engine", options.Engine == Engine.Ode ? null : options.Engine.Name);
        Add("--network", options.Network is null ? null : AsPath(options.Network));
        Add("--dt", options.Dt);
        Add("--runs", options.Runs);
        Add("--seed", options.Seed);
        if (options.Fractions)
            words.Add("--fractions");
        return string.Join(' ', words.Select(word => Quoted(word, OperatingSystem.IsWindows())));
    }

    /// <summary>One word, for a POSIX shell or else for PowerShell. In both, nothing in single quotes is special but that quote.</summary>
    public static string Quoted(string word, bool forPowerShell) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:%+".Contains(c, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", forPowerShell ? "''" : @"'\''", StringComparison.Ordinal)}'";

    private static string AsPath(string path) => path.StartsWith('-') ? $"./{path}" : path;
}
