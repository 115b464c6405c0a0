using System.Runtime.InteropServices;
using Kermack.Cli;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;

// Open MPI gives each rank a terminal, which the console would greet with an escape sequence ahead of the results.
bool isRank = Ranks.AreAskedFor(args);
if (isRank)
    Environment.SetEnvironmentVariable("TERM", null);

ConsoleEncoding.Prepare();
bool isWindows = OperatingSystem.IsWindows();
var interruption = new CancellationTokenSource();
using var input = new StandardInput(Console.OpenStandardInput) { IsKeyboard = !Console.IsInputRedirected };
var terminal = new Terminal(
    new StreamWriter(new StandardOutput(), ConsoleEncoding.Of(isWindows, Console.IsOutputRedirected), bufferSize: 1 << 16),
    new StreamWriter(Console.OpenStandardError(), ConsoleEncoding.Of(isWindows, Console.IsErrorRedirected)) { AutoFlush = true }
)
{
    Input = input,
    OutIsScreen = !isRank && !Console.IsOutputRedirected,
    ErrorIsScreen = !Console.IsErrorRedirected,
    Cancellation = interruption.Token,
};
using var files = new ReservedFiles();
using PosixSignalRegistration onInterrupt = Handle(PosixSignal.SIGINT),
    onTerminate = Handle(PosixSignal.SIGTERM),
    onHangUp = Handle(PosixSignal.SIGHUP);
using PosixSignalRegistration? onSizeLimit = FileSizeLimit.Survive();
return isRank ? Ranks.Run(args, terminal, Command) : Command(terminal);

// Unfinished files go before the ranks part, since a job that has lost one is ended from outside.
int Command(Terminal own)
{
    using (files)
        return App.Run(args, own, files);
}

PosixSignalRegistration Handle(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        interruption.Cancel();

        // Work that is blocked, as on a pipe that nobody reads, never sees the cancellation.
        new Thread(() =>
        {
            Thread.Sleep(TimeSpan.FromSeconds(1));
            files.Dispose();
            input.Dispose();
            Environment.Exit(ExitStatus.Interrupted);
        })
        {
            IsBackground = true,
        }.Start();
    });
