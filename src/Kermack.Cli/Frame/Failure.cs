using Kermack.Cli.Text;
using Kermack.Diagnostics;

namespace Kermack.Cli.Frame;

/// <summary>Says why a command failed: in words for a person, and as JSON for a script.</summary>
internal static class Failure
{
    private const string PleaseReport = "Please report it, with the command and the model.",
        UseLessMemory = "Space the rows further apart with --every, or choose fewer --columns.";

    public static string Describe(Exception failure) =>
        DiagnosticsOf(failure) is { } errors ? string.Join("\n\n", errors)
        : failure is OperationCanceledException ? Summary(failure)
        : $"error: {Summary(failure)}\n  {PleaseReport}";

    /// <summary>The keys <c>ok</c> and <c>errors</c>, in the form that <c>check --json</c> gives them.</summary>
    public static Json Json(params IEnumerable<Exception> failures) =>
        new() { ["ok"] = false, ["errors"] = failures.SelectMany(ErrorsOf).ToArray() };

    /// <summary>Reports a failure that left no results. The words are searched for <c>--json</c>, since they may not have parsed.</summary>
    public static void Report(Exception failure, string[] args, Terminal terminal)
    {
        terminal.Tell(Describe(failure));
        if (!Usage.Mentions(args, "--json") || terminal.HasPrinted)
            return;
        try
        {
            terminal.Print(Json(failure).Then(new Json { ["warnings"] = terminal.Warnings }).ToString());
            terminal.Out.Flush();
        }
        catch (Exception another) when (another is KermackException or Output.ClosedPipeException)
        {
            // Standard output cannot be written either, and standard error already has the first failure.
        }
    }

    private static IReadOnlyList<Diagnostic>? DiagnosticsOf(Exception failure) =>
        failure switch
        {
            KermackException known => known.Diagnostics,
            OutOfMemoryException => [new(ErrorCode.TooLarge, null, "The memory ran out.", UseLessMemory)],
            _ => null,
        };

    private static IEnumerable<object> ErrorsOf(Exception failure) =>
        DiagnosticsOf(failure)?.Cast<object>()
        ?? [Text.Json.Error(null, null, null, null, Summary(failure), failure is OperationCanceledException ? "" : PleaseReport)];

    private static string Summary(Exception failure) =>
        failure is OperationCanceledException
            ? "Interrupted."
            : $"Kermack failed through a fault of its own ({failure.GetType().Name}: {failure.GetBaseException().Message})";
}
