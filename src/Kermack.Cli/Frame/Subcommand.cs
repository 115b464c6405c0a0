using System.CommandLine;

namespace Kermack.Cli.Frame;

/// <summary>A command. Its constructor declares what it takes, and <see cref="App.Commands"/> lists it.</summary>
/// <param name="name">What the user types.</param>
/// <param name="description">One line, for help.</param>
/// <param name="examples">Whole command lines, for help. A test runs each.</param>
internal abstract class Subcommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    /// <summary>The options that it cannot do without.</summary>
    public List<Option> Needed { get; } = [];

    /// <summary>Does the work and returns the exit status. A <see cref="KermackException"/> is reported for it.</summary>
    public abstract int Run(Invocation call);

    public Argument<string> Word(string name, string description, bool required = true)
    {
        var argument = new Argument<string>(name)
        {
            Description = description,
            Arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
        };
        Add(argument);
        return argument;
    }

    public Option<bool> Flag(string name, string description) =>
        Added(new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    /// <summary>An option with a value. Values stay text until the model is known, since they may use its units and parameters.</summary>
    public Option<string> Value(string name, string placeholder, string description) =>
        Added(new Option<string>(name) { Description = description, HelpName = placeholder });

    public Option<string[]> Repeatable(string name, string placeholder, string description) =>
        Added(new Option<string[]>(name) { Description = description, HelpName = placeholder });

    public Option<bool> JsonFlag() => Flag("--json", "Print one JSON object in place of the report.");

    protected T Need<T>(T option)
        where T : Option
    {
        Needed.Add(option);
        return option;
    }

    private T Added<T>(T option)
        where T : Option
    {
        Add(option);
        return option;
    }
}
