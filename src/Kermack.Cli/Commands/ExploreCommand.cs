using System.CommandLine;
using System.Globalization;
using Kermack.Cli.Exploring;
using Kermack.Cli.Frame;
using Kermack.Data;
using Kermack.Explorer;
using Kermack.Explorer.Editing;

namespace Kermack.Cli.Commands;

/// <summary>Every command builds this one, so its fields and constructor name nothing of the explorer, which would load the web server.</summary>
internal sealed class ExploreCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly DataFileOptions reading;
    private readonly Option<string> data,
        port;
    private readonly Option<bool> noBrowser;

    public ExploreCommand()
        : base(
            "explore",
            "Open a page with sliders and live charts. With no model, a gallery of the examples.",
            "kermack explore",
            "kermack explore town-flu --set R0=3",
            "kermack explore town-flu --data onsets.csv --port 0 --no-browser"
        )
    {
        model = new ModelOptions(this);
        Source.Arity = ArgumentArity.ZeroOrOne;
        data = Value("--data", "DATA", "A file of case data to show over the curve, and to fit.");
        port = Value("--port", "P", "The port to listen on; 0 is any free one. Default: the first free one from 1927.");
        noBrowser = Flag("--no-browser", "Only print the address.");
        reading = new DataFileOptions(this);
    }

    private Argument<string> Source => (Argument<string>)Arguments[0];

    public override int Run(Invocation call)
    {
        Terminal terminal = call.Terminal;
        using var server = new ExplorerServer(ReadOpening(call), ReadPort(call), new ToolServices());
        terminal.Print(server.Address);
        terminal.Out.Flush();
        if (!call.Has(data))
            terminal.Warn(reading.All.Where(call.Has).Select(option => Usage.Ignored(option, "It says how to read the file of --data.")));
        if (call.IsStandardInput(Source))
            terminal.Tell("The page edits a temporary copy of standard input, which is removed when this command stops.");
        bool opened = !call.Has(noBrowser) && Browser.TryOpen(server.Address, terminal.Variable);
        terminal.Tell($"{(opened ? "The page is opening in your browser." : "Open this address in a browser.")} Ctrl-C stops it.");
        terminal.Cancellation.WaitHandle.WaitOne();
        throw new OperationCanceledException(terminal.Cancellation);
    }

    // A file with mistakes in it still opens, since the page is the place to mend them.
    private Opening ReadOpening(Invocation call)
    {
        string? name = call[Source];
        bool isFile = File.Exists(name),
            isVaried = call.Has(model.Set) || call.Has(model.Scenario);
        if (name is null && isVaried)
            throw Usage.Error("--set and --scenario need a model.", $"For example: {Examples[1]}");
        Model? loaded = name is not null && (isVaried || !isFile) ? model.Load(call) : null;
        if (isFile)
            TextFile.Read(name!);
        string? dataPath = call[data] is { } given ? DataCommand.PathOf(given) : null;
        if (dataPath is not null)
            TextFile.ReadBytes(dataPath);
        return new Opening
        {
            File = isFile ? name : null,
            Example = isFile ? null : name,
            Scenario = loaded?.Scenario,
            Values = isVaried ? SliderPanel.MovedIn(loaded!, model.Read(call).WithScenario(loaded!.Scenario)) : [],
            DataFile = dataPath,
            DataOptions = reading.Read(call),
        };
    }

    private int? ReadPort(Invocation call) =>
        call[port] is not { } text ? null
        : ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number) ? number
        : throw Usage.Error($"--port is {text}.", "It must be a whole number from 0 to 65535.");
}
