using System.Text;
using Kermack.Cluster;
using Kermack.Sharing;

namespace Kermack.Cli.Frame;

/// <summary>Runs a command as one of the ranks of an MPI job. Rank 0 alone speaks, and its status is the job's.</summary>
internal static class Ranks
{
    public const string Flag = "--mpi";

    /// <summary>This is settled before the words are parsed, so that a mistake in them is reported once.</summary>
    public static bool AreAskedFor(string[] args) => Usage.Mentions(args, Flag);

    public static int Run(string[] args, Terminal terminal, Func<Terminal, int> command)
    {
        var launcher = Launcher.Find(terminal.Variable);
        MpiTransport? post;
        try
        {
            post = MpiTransport.Open(launcher, terminal.Variable);
        }
        catch (KermackException failure)
        {
            // A launcher may end the job at the first bad status, before the rank that speaks has spoken.
            if (launcher is { IsFirstOnNode: false } && failure is InputException)
                return ExitStatus.Done;

            // Each node says what is wrong with it, but a script must get only one JSON object.
            Failure.Report(failure, args, launcher is { Rank: > 0 } ? terminal with { Out = TextWriter.Null } : terminal);
            return ExitStatus.Of(failure);
        }
        return post is null ? command(terminal)
            : post.Processes is Follower follower ? Follow(post, follower, terminal, command)
            : Lead(post, terminal, command);
    }

    private static int Lead(MpiTransport post, Terminal terminal, Func<Terminal, int> command)
    {
        int status = command(terminal with { Processes = post.Processes });
        post.Close(status, breakdown =>
        {
            if (status == ExitStatus.Done)
                terminal.Tell(breakdown.Message);
        });
        return status;
    }

    private static int Follow(MpiTransport post, Follower follower, Terminal terminal, Func<Terminal, int> command)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation, post.Ended);
        using var said = new LastWords();
        int status = command(
            new Terminal(TextWriter.Null, said)
            {
                Processes = follower,
                Cancellation = over.Token,
                Variable = terminal.Variable,
            }
        );
        follower.Resign(status == ExitStatus.BadInput, said.Text.Split('\n')[0]);
        post.Close(ExitStatus.Failed, breakdown => terminal.Tell(breakdown.Message));
        return ExitStatus.Done;
    }

    private sealed class LastWords : TextWriter
    {
        public string Text { get; private set; } = "";

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(string? value) => Text = value ?? "";
    }
}
