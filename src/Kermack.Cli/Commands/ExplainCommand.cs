using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Diagnostics;

namespace Kermack.Cli.Commands;

internal sealed class ExplainCommand : Subcommand
{
    private readonly Argument<string> code;

    public ExplainCommand()
        : base("explain", "Say what an error code means, with a wrong and a right example.", "kermack explain K201", "kermack explain") =>
        code = Word("CODE", "The code in an error or a warning. Without one, all are listed.", required: false);

    public override int Run(Invocation call)
    {
        call.Terminal.Print(
            call[code] is { } asked && Catalogue.Find(asked) is var entry
                ? $"{entry.Code}: {entry.Title}\n\n{entry.Text}"
                : Prose.Glossary(Catalogue.Entries.Select(each => (each.Code, each.Title)))
        );
        return ExitStatus.Done;
    }
}
