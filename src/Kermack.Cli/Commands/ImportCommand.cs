using System.CommandLine;
using Kermack.Cli.Frame;

namespace Kermack.Cli.Commands;

internal sealed class ImportCommand : TranslateCommand
{
    private readonly Argument<string> file;
    private readonly Option<bool> asVariables;

    public ImportCommand()
        : base("import", "Translate a model from SBML into model text.", "kermack import sir.xml", "kermack import sir.xml --out sir.epi")
    {
        file = Word("FILE", "A model in SBML Level 2 or 3, or - for standard input.");
        asVariables = Flag("--as-variables", "Make every species a variable, so that amounts and rates may be negative.");
    }

    protected override Translation Translate(Invocation call)
    {
        call.Files.Inputs.Add(call[file]!);
        return SbmlFile.Import(call[file]!, call.Has(asVariables));
    }
}
