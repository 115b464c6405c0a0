using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Cli.Commands;

/// <summary>A command that sets a model against a file of data.</summary>
internal abstract class DataCommand : Subcommand
{
    private readonly Argument<string> file;
    private readonly DataFileOptions data;

    protected DataCommand(string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        ModelOptions = new ModelOptions(this);
        file = Word(
            "DATA",
            "A table of observations: CSV, TSV or Excel, or - for standard input. An example that has figures of its own needs none.",
            required: false
        );
        data = new DataFileOptions(this);
    }

    protected ModelOptions ModelOptions { get; }

    /// <summary>The path of the data, which becomes an input, and how to read it.</summary>
    protected (string Path, DataOptions Options) Data(Invocation call, Model model)
    {
        bool isExample = model.Source.File == model.Name && ExampleData.Has(model.Name);
        string? given = call[file] ?? (isExample ? model.Name : null);
        string path = PathOf(
            given ?? throw Usage.Error($"'{Name}' needs a file of data.", $"For example: kermack {Name} model.epi cases.csv")
        );
        call.Files.Inputs.Add(path);
        return (path, data.Read(call));
    }

    /// <summary>A file's path, or that of an example's figures if no file has its name.</summary>
    public static string PathOf(string name) => !File.Exists(name) && ExampleData.Has(name) ? ExampleData.PathOf(name) : name;

    protected bool Has(Invocation call, string option) => call.Has(Options.First(each => each.Name == option));

    /// <summary>Warns of those of some options that were given.</summary>
    protected IEnumerable<Diagnostic> Ignored(Invocation call, string reason, params string[] names) =>
        Options.Where(option => names.Contains(option.Name) && call.Has(option)).Select(option => Usage.Ignored(option, reason));

    /// <summary>Refuses an engine that was named, where one with chance would otherwise take its place.</summary>
    protected void RequireChance(Invocation call, RunOptions run, string what)
    {
        if (!run.Engine.IsStochastic && Has(call, "--engine"))
            throw Usage.Error(
                $"{what} is for a stochastic engine, not for {run.Engine.Name}.",
                "Use --engine exact or binomial, or leave the engine out."
            );
    }
}
