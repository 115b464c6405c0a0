using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Data;

namespace Kermack.Cli.Commands;

internal sealed class ExamplesCommand : Subcommand
{
    private readonly Argument<string> example;

    public ExamplesCommand()
        : base(
            "examples",
            "List the built-in models, or print one to start your own from.",
            "kermack examples",
            "kermack examples seir > mine.epi"
        ) => example = Word("NAME", "The example to print. NAME.csv prints its figures, if it has any.", required: false);

    public override int Run(Invocation call)
    {
        call.Terminal.Print(
            call[example] is [.. var stem, '.', 'c', 's', 'v'] && ExampleData.Has(stem) ? TextFile.Read(ExampleData.PathOf(stem))
            : call[example] is { } name ? Model.ExampleText(name)
            : Prose.Glossary(Model.Examples.Select(each => (each, FirstComment(each))))
        );
        return ExitStatus.Done;
    }

    private static string FirstComment(string name) => Model.ExampleText(name).Split('\n')[0].TrimStart('#').Trim();
}
