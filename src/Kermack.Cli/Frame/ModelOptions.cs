using System.CommandLine;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Cli.Frame;

/// <summary>The MODEL argument, with <c>--scenario</c> and <c>--set</c>.</summary>
internal sealed class ModelOptions(Subcommand command, string scenarioHelp = "Use one of the model's scenarios.")
{
    private const string Extension = ".epi";

    private readonly Argument<string> source = command.Word("MODEL", "A model file, a built-in example, or - for standard input.");

    public Option<string[]> Set { get; } =
        command.Repeatable("--set", "NAME=VALUE", "Replace a parameter or a starting count. Repeat it for several.");

    public Option<string> Scenario { get; } = command.Value("--scenario", "NAME", scenarioHelp);

    /// <summary>The model under the scenario and the settings that were asked for.</summary>
    public Model Load(Invocation call) => Vary(call, Read(call), call[Scenario]);

    /// <summary>The model as written. Its files become inputs, which no output may replace.</summary>
    public Model Read(Invocation call)
    {
        string name = call[source]!;
        if (!File.Exists(name) && Model.Examples.Contains(name))
            return Model.Example(name);
        if (!Path.Exists(name))
            throw NotFound(name);
        Model model = call.IsStandardInput(source)
            ? Model.Read("model", TextFile.Read(name), name, ModelFiles.In(""))
            : Model.Load(name);
        call.Files.Inputs.AddRange([name, .. model.Source.InputFiles]);
        return model;
    }

    /// <summary>The model under a scenario, if one is named, and then all the settings at once. The last for a name wins.</summary>
    public Model Vary(Invocation call, Model model, string? scenario)
    {
        if (scenario is not null)
            model = model.WithScenario(scenario);
        if (call[Set].Count == 0)
            return model;
        Setting[] settings = [.. call[Set].Select(ReadSetting).GroupBy(setting => setting.Name).Select(same => same.Last())];

        // A list is right for a table. Where its later parts have three digits, it is likelier a number such as 7,900,000.
        foreach (Setting setting in settings)
            if (setting.Value is TableSyntax { Rows: [var row] } && IsSingle(model, setting.Target))
                throw new InputException(
                    ErrorCode.Syntax,
                    setting.Value.Place,
                    $"'{setting.Name}' takes one value, but this is a list.",
                    (row.Skip(1).All(part => part is NumberSyntax && part.Place.Text.Length == 3) ? $"{Hints.Commas} " : "")
                        + VaryAdvice(setting.Place.LineText!)
                );
        return model.With(settings);
    }

    private static bool IsSingle(Model model, NameSyntax target) =>
        model.Checked.StartOf(Setting.NameOf(target)) is not null
        && model.Bind((checker, _) =>
            checker.Declarations.Indexer.WholeOf(checker.Declarations.Find(target.Name)!)?.Axes.Length == target.Subscripts.Count
        );

    private string VaryAdvice(string setting) =>
        command.Name is "run" or "sweep"
            ? $"To try several values, write --vary {Quoted(setting)}."
            : $"To try several values, give --vary {Quoted(setting)} to 'kermack run' for curves, or to 'kermack sweep' for outcomes.";

    private static string Quoted(string word) => word.Any(" []()*".Contains) ? $"\"{word}\"" : word;

    private Setting ReadSetting(string text)
    {
        try
        {
            return Setting.Parse(text, Set.Name);
        }
        catch (InputException) when (text.IndexOf('=') is > 0 and int equals && text.IndexOf("..", equals, StringComparison.Ordinal) > 0)
        {
            throw new InputException(
                ErrorCode.Syntax,
                new SourceSpan(Set.Name, Column: equals + 2, Length: text.Length - equals - 1, LineText: text),
                $"{Set.Name} takes one value, but this is a range.",
                VaryAdvice(text)
            );
        }
    }

    private static InputException NotFound(string name)
    {
        string folder = name[..^Path.GetFileName(name).Length],
            stem = name.EndsWith(Extension, StringComparison.Ordinal) ? name[..^Extension.Length] : name;
        string[] neighbours = Directory.Exists(folder + ".")
            ?
            [
                .. Directory
                    .EnumerateFiles(folder + ".", "*" + Extension, new EnumerationOptions())
                    .Select(path => Path.GetFileName(path))
                    .Order(StringComparer.Ordinal),
            ]
            : [];
        string? meant =
            File.Exists(name + Extension) ? name + Extension
            : Wording.Closest(
                Path.GetFileName(stem) + Extension,
                neighbours.Where(file => file[0] == Path.GetFileName(stem).FirstOrDefault())
            )
                is { } near
                ? folder + near
            : Model.Examples.Contains(stem) ? stem
            : Wording.Closest(stem, Model.Examples);
        return new InputException(
            ErrorCode.CannotRead,
            null,
            $"There is no file or example called '{name}'.",
            meant is null ? "Check the path. 'kermack examples' lists the examples." : $"Did you mean '{meant}'?"
        );
    }
}
