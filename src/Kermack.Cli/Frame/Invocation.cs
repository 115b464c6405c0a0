using System.CommandLine;
using Kermack.Cli.Output;

namespace Kermack.Cli.Frame;

/// <summary>One use of a command: what was typed, where to print, and the files being written.</summary>
internal sealed class Invocation(ParseResult parsed, Terminal terminal, ReservedFiles files)
{
    public Terminal Terminal => terminal;

    public ReservedFiles Files => files;

    /// <summary>Set by <see cref="SharingOptions.Join"/>.</summary>
    public SharedWork? Team { get; set; }

    /// <summary>The value. Where a file to read is given as <c>-</c>, it is the path of a copy of standard input.</summary>
    public string? this[Argument<string> argument] => Resolved(argument, parsed.GetValue(argument));

    /// <inheritdoc cref="this[Argument{string}]"/>
    public string? this[Option<string> option] => Resolved(option, parsed.GetValue(option));

    public IReadOnlyList<string> this[Option<string[]> option] => parsed.GetValue(option) ?? [];

    public IEnumerable<string> Typed(Option option) => parsed.GetResult(option)?.Tokens.Select(token => token.Value) ?? [];

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    public bool IsStandardInput(Argument<string> argument) => parsed.GetValue(argument) == "-";

    private string? Resolved(Symbol symbol, string? value) =>
        value == "-" && Usage.NamesInput(symbol) ? terminal.Input.Copy(terminal) : value;
}
