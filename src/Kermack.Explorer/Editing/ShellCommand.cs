using Kermack.Language;
using Kermack.Language.Printing;

namespace Kermack.Explorer.Editing;

/// <summary>The command line that makes the run on screen.</summary>
/// <param name="Line">Quoted for this system's shell.</param>
/// <param name="Needs">"save" or "download" if the text on screen is not yet in the file that it names.</param>
internal sealed record ShellCommand(string Line, string? Needs)
{
    public static ShellCommand Of(Workspace workspace, Scene scene)
    {
        (Question question, RunOptions options) = (scene.Question, scene.Options);
        (string model, string? needs) =
            workspace.FileOf(question) is { } file ? (AsPath(file.Path), file.Holds(question.Text) ? null : "save")
            : Model.Examples.Contains(question.Example) && Model.ExampleText(question.Example!) == question.Text ? (question.Example!, null)
            : ($"{scene.Model.Name}.epi", "download");
        List<string> words = ["kermack", "run", model];
        void Add(string option, object? value)
        {
            if (value is not null)
                words.AddRange(option, value is double number ? Notation.Plain.Number(number).Text : FormattableString.Invariant($"{value}"));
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
        return new ShellCommand(string.Join(' ', words.Select(word => Quoted(word, OperatingSystem.IsWindows()))), needs);
    }

    /// <summary>One word, for a POSIX shell or else for PowerShell. In both, nothing in single quotes is special but that quote.</summary>
    public static string Quoted(string word, bool forPowerShell) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:%+".Contains(c, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", forPowerShell ? "''" : @"'\''", StringComparison.Ordinal)}'";

    private static string AsPath(string path) => path.StartsWith('-') ? $"./{path}" : path;
}
