using System.Runtime.InteropServices;
using Kermack.Cli;
using Kermack.Cli.Frame;
using Kermack.Cli.Output;

var interruption = new CancellationTokenSource();
var terminal = new Terminal(
    new StreamWriter(new StandardOutput(), bufferSize: 1 << 16),
    new StreamWriter(Console.OpenStandardError()) { AutoFlush = true }
)
{
    OutIsScreen = !Console.IsOutputRedirected,
    ErrorIsScreen = !Console.IsErrorRedirected,
    Cancellation = interruption.Token,
};
using var files = new ReservedFiles();
using PosixSignalRegistration onInterrupt = Handle(PosixSignal.SIGINT),
    onTerminate = Handle(PosixSignal.SIGTERM),
    onHangUp = Handle(PosixSignal.SIGHUP);
using PosixSignalRegistration? onSizeLimit = FileSizeLimit.Survive();
return App.Run(args, terminal, files);

PosixSignalRegistration Handle(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        interruption.Cancel();

        // Work that is blocked, as on a pipe that nobody reads, never sees the cancellation.
        new Thread(() =>
        {
            Thread.Sleep(TimeSpan.FromSeconds(1));
            files.Dispose();
            Environment.Exit(ExitStatus.Interrupted);
        })
        {
            IsBackground = true,
        }.Start();
    });
