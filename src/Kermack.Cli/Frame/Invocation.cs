using System.CommandLine;
using Kermack.Cli.Output;

namespace Kermack.Cli.Frame;

/// <summary>One use of a command: what was typed, where to print, and the files being written.</summary>
internal sealed class Invocation(ParseResult parsed, Terminal terminal, ReservedFiles files)
{
    public Terminal Terminal => terminal;

    public ReservedFiles Files => files;

    public string? this[Argument<string> argument] => parsed.GetValue(argument);

    public string? this[Option<string> option] => parsed.GetValue(option);

    public IReadOnlyList<string> this[Option<string[]> option] => parsed.GetValue(option) ?? [];

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };
}
