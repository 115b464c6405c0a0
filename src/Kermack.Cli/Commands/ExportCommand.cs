using Kermack.Cli.Frame;

namespace Kermack.Cli.Commands;

internal sealed class ExportCommand : TranslateCommand
{
    private readonly ModelOptions model;

    public ExportCommand()
        : base(
            "export",
            "Write a model as SBML, for other programs.",
            "kermack export seir",
            "kermack export lockdown --set R0=3 --out lockdown.xml"
        ) => model = new ModelOptions(this);

    protected override Translation Translate(Invocation call)
    {
        Model loaded = model.Load(call);
        call.Terminal.Warn(loaded.Warnings);
        return SbmlFile.Export(loaded);
    }
}
