using System.CommandLine;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Cli.Frame;

/// <summary>The MODEL argument, with <c>--scenario</c> and <c>--set</c>.</summary>
internal sealed class ModelOptions(Subcommand command, string scenarioHelp = "Use one of the model's scenarios.")
{
    private const string Extension = ".epi";

    private readonly Argument<string> source = command.Word("MODEL", "A model file, the name of a built-in example, or - for standard input.");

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
        return call[Set].Count == 0
            ? model
            : model.With(
                call[Set].Select(text => Setting.Parse(text, Set.Name)).GroupBy(setting => setting.Name).Select(same => same.Last())
            );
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
