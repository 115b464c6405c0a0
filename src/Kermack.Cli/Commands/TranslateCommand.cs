using System.CommandLine;
using System.Text;
using Kermack.Cli.Frame;

namespace Kermack.Cli.Commands;

/// <summary>A command whose result is a model in another form, on standard output or in a file.</summary>
internal abstract class TranslateCommand : Subcommand
{
    private readonly Option<string> target;

    protected TranslateCommand(string name, string description, params string[] examples)
        : base(name, description, examples) => target = Value("--out", "FILE", "Write to a file in place of standard output.");

    public sealed override int Run(Invocation call)
    {
        Translation translation = Translate(call);
        call.Terminal.Warn(translation.Warnings);
        call.Terminal.Cancellation.ThrowIfCancellationRequested();
        if (call[target] is null or "-")
        {
            call.Terminal.Print(translation.Text);
            return ExitStatus.Done;
        }
        using var file = Output.OutputFile.Reserve(call[target]!, call.Files.Inputs);
        file.Stream.Write(Encoding.UTF8.GetBytes(translation.Text));
        file.Commit();
        return ExitStatus.Done;
    }

    protected abstract Translation Translate(Invocation call);
}
