namespace Kermack.Cli.Frame;

/// <summary>The statuses that scripts rely on.</summary>
internal static class ExitStatus
{
    public const int Done = 0,
        Failed = 1,
        BadInput = 2,
        Interrupted = 130;

    public static int Of(Exception failure) => failure is InputException ? BadInput : Failed;
}
