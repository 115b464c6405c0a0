using System.CommandLine;
using System.CommandLine.Parsing;
using Kermack.Diagnostics;

namespace Kermack.Cli.Frame;

/// <summary>Parses a command's words, and words its mistakes as Kermack's other errors are worded.</summary>
internal static class Usage
{
    public static InputException Error(string message, string suggestion) => new(ErrorCode.BadOption, null, message, suggestion);

    public static Diagnostic Ignored(Option option, string use) =>
        new(ErrorCode.IgnoredOption, null, $"{option.Name} has no effect here.", use);

    /// <summary>Whether a flag is among words that have not been parsed.</summary>
    public static bool Mentions(string[] words, string flag) => words.TakeWhile(word => word != "--").Contains(flag);

    /// <summary>Whether an argument or an option names a file to read, so that <c>-</c> means standard input.</summary>
    public static bool NamesInput(Symbol symbol) =>
        symbol.Name is "MODEL" or "DATA" or "FILE" or "FIT.json" or "--data" or "--score" or "--serial-interval" or "--network";

    public static ParseResult Parse(Subcommand command, string[] words)
    {
        // Without response files, a name that starts with @ is only a name.
        ParseResult parsed = command.Parse(
            [command.Name, .. words],
            new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null }
        );
        string seeHelp = $"See 'kermack {command.Name} --help'.";

        // The parser would take an unknown option for a positional argument.
        IEnumerable<string> loose = command
            .Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens);
        if (loose.FirstOrDefault(word => word is ['-', _, ..] && !words.SkipWhile(each => each != "--").Contains(word)) is { } unknown)
            throw UnknownOption(command, unknown.Split('=')[0], seeHelp);

        foreach (Option option in command.Options)
            if (parsed.GetResult(option) is { Implicit: false } given)
                CheckValues(option, given, words);
        if (parsed.UnmatchedTokens is [var extra, ..])
        {
            throw Error(
                $"'{extra}' is one word too many.",
                extra.Contains('=', StringComparison.Ordinal) && command.Options.Any(option => option.Name == "--set")
                    ? $"Did you mean '--set {extra}'?"
                    : $"A value with spaces needs quotes, as in \"2 weeks\". {seeHelp}"
            );
        }
        if (
            command.Arguments.FirstOrDefault(argument =>
                argument.Arity.MinimumNumberOfValues > 0 && parsed.GetResult(argument) is not { Tokens.Count: > 0 }
            ) is
            { } missing
        )
            throw Error($"'{command.Name}' needs its {missing.Name}.", $"For example: {command.Examples[0]}");
        if (command.Needed.Find(option => parsed.GetResult(option) is not { Implicit: false }) is { } absent)
            throw Error($"'{command.Name}' needs {absent.Name}.", $"For example: {command.Examples[0]}");
        CheckStandardInput(command, parsed, words);
        return parsed.Errors is [var error, ..] ? throw Error(error.Message, seeHelp) : parsed;
    }

    private static void CheckStandardInput(Subcommand command, ParseResult parsed, string[] words)
    {
        if (!words.Any(word => word == "-" || word.EndsWith("=-", StringComparison.Ordinal)))
            return;
        string[] readers =
        [
            .. command
                .Arguments.Concat<Symbol>(command.Options)
                .Where(symbol => NamesInput(symbol) && parsed.GetResult(symbol)?.Tokens is [{ Value: "-" }])
                .Select(symbol => symbol.Name),
        ];
        if (readers.Length > 1)
            throw Error(
                $"{Wording.List(readers)} are each given as -, but standard input holds only one file.",
                "Keep - for one of them, and name a file for the rest."
            );
        if (readers.Length == 1 && Mentions(words, Ranks.Flag))
            throw Error(
                $"{readers[0]} cannot come from standard input with {Ranks.Flag}, since a launcher may give it to one rank only.",
                "Save it as a file that every node can read."
            );
    }

    private static InputException UnknownOption(Subcommand command, string name, string seeHelp)
    {
        string[] known = [.. command.Options.Select(option => option.Name[2..]), "help"];
        string bare = name.TrimStart('-');
        string? meant = known.Contains(bare)
            ? bare
            : Wording.Closest(bare, known)
                ?? known.FirstOrDefault(each => bare.Length > 0 && each.StartsWith(bare, StringComparison.Ordinal));
        return Error($"'{command.Name}' has no option '{name}'.", meant is null ? seeHelp : $"Did you mean '--{meant}'?");
    }

    private static void CheckValues(Option option, OptionResult given, string[] words)
    {
        if (option is Option<bool>)
        {
            if (words.Any(word => word.StartsWith(option.Name + "=", StringComparison.Ordinal)))
                throw Error($"{option.Name} takes no value.", "Write it alone, or leave it out.");
        }
        else if (
            given.Tokens.Count < given.IdentifierTokenCount
            || given.Tokens.Any(token => token.Value.Length == 0 || token.Value is ['-', '-', >= 'a' and <= 'z', ..])
        )
            throw Error($"{option.Name} needs a value.", $"Write {option.Name} {option.HelpName}. {option.Description}");
        else if (option is Option<string> && given.IdentifierTokenCount > 1)
            throw Error($"{option.Name} is given more than once.", "Keep the one that you mean.");
    }
}
