using System.CommandLine;
using Kermack.Cli.Text;

namespace Kermack.Cli.Frame;

/// <summary>The text of <c>--help</c>.</summary>
internal static class Help
{
    public static string Overview(IEnumerable<Subcommand> commands) =>
        $"""
            Kermack simulates and analyses an epidemic model from a few readable lines.

            Usage: kermack COMMAND [arguments] [options]

            {Prose.Glossary(commands.Select(command => ("  " + command.Name, command.Description!)))}

            Example:
              kermack run town-flu

            'kermack COMMAND --help' lists a command's options, and 'kermack --version'
            gives the version.
            """;

    public static string For(Subcommand command)
    {
        IEnumerable<string> words = command.Arguments.Select(argument =>
            argument.Arity.MinimumNumberOfValues > 0 ? argument.Name : $"[{argument.Name}]"
        );
        (string, string)[] entries =
        [
            .. command.Arguments.Select(argument => ("  " + argument.Name, argument.Description!)),
            .. command.Options.Select(option =>
                (option is Option<bool> ? $"  {option.Name}" : $"  {option.Name} {option.HelpName}", option.Description!)
            ),
        ];
        return $"""
            {command.Description}

            Usage: kermack {string.Join(
                ' ',
                [command.Name, .. words, .. command.Needed.Select(option => $"{option.Name} {option.HelpName}")]
            )}{(command.Options.Count > 0 ? " [options]" : "")}

            {Prose.Glossary(entries)}

            Examples:
              {string.Join("\n  ", command.Examples)}
            """;
    }
}
