using System.Reflection;
using Kermack.Cli.Commands;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;
using Kermack.Diagnostics;

namespace Kermack.Cli;

/// <summary>The whole tool, apart from the process: it finds the command, runs it, and turns whatever happens into an exit status.</summary>
internal static class App
{
    /// <summary>Every command, in the order that help lists them.</summary>
    public static Subcommand[] Commands =>
        [
            new RunCommand(),
            new AnalyseCommand(),
            new CompareCommand(),
            new SweepCommand(),
            new SolveCommand(),
            new SensitivityCommand(),
            new BifurcationCommand(),
            new LoglikCommand(),
            new FitCommand(),
            new ForecastCommand(),
            new RtCommand(),
            new GameCommand(),
            new ExploreCommand(),
            new CheckCommand(),
            new ImportCommand(),
            new ExportCommand(),
            new ExamplesCommand(),
            new ExplainCommand(),
        ];

    public static int Run(string[] args, Terminal terminal)
    {
        using var files = new ReservedFiles();
        return Run(args, terminal, files);
    }

    public static int Run(string[] args, Terminal terminal, ReservedFiles files)
    {
        try
        {
            int status = Dispatch(args, terminal, files);
            terminal.Out.Flush();
            return status;
        }
        catch (Exception) when (terminal.Cancellation.IsCancellationRequested)
        {
            Failure.Report(new OperationCanceledException(), args, terminal);
            return ExitStatus.Interrupted;
        }
        catch (ClosedPipeException)
        {
            // The reader has all that it wants, as with `| head`.
            return ExitStatus.Done;
        }
        catch (Exception failure)
        {
            Failure.Report(failure, args, terminal);
            return ExitStatus.Of(failure);
        }
    }

    private static int Dispatch(string[] args, Terminal terminal, ReservedFiles files)
    {
        switch (args)
        {
            case []:
                terminal.Tell(Help.Overview(Commands));
                return ExitStatus.BadInput;
            case ["help" or "--help" or "-h", .. var topic]:
                terminal.Print(topic is [] or ["help" or "--help" or "-h"] ? Help.Overview(Commands) : Help.For(Find(topic[0])));
                return ExitStatus.Done;
            case ["--version"]:
                terminal.Print(
                    $"kermack {typeof(App).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0]}"
                );
                return ExitStatus.Done;
        }
        Subcommand command = Find(args[0]);
        if (!Usage.Mentions(args, "--help") && !Usage.Mentions(args, "-h"))
            return command.Run(new Invocation(Usage.Parse(command, args[1..]), terminal, files));
        terminal.Print(Help.For(command));
        return ExitStatus.Done;
    }

    private static Subcommand Find(string name)
    {
        Subcommand[] commands = Commands;
        if (Array.Find(commands, command => command.Name == name || command.Aliases.Contains(name)) is { } found)
            return found;
        string[] names = [.. commands.Select(command => command.Name)];
        throw Usage.Error(
            $"There is no command '{name}'.",
            File.Exists(name) || Model.Examples.Contains(name)
                ? $"Did you mean 'kermack run {name}'?"
                : Wording.Suggest(name, [.. names, "--help", "--version"], $"Start with one of the commands: {Wording.List(names, "or")}.")
        );
    }
}
