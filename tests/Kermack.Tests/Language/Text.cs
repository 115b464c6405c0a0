using Kermack.Diagnostics;

namespace Kermack.Tests.Language;

/// <summary>Models written on one line, with " | " between their statements.</summary>
internal static class Text
{
    /// <summary>It comes last, so that it shifts no line numbers.</summary>
    private const string Town =
        " | compartment S = 990 | compartment I = 10 | compartment R = 0 | param beta = 0.4 | param illness = 7 days | output force = beta * illness";

    public static Model Parse(string lines) => Model.Parse(lines.Replace(" | ", "\n"));

    /// <summary>The lines, among the compartments S, I and R and the parameters beta and illness.</summary>
    public static Model InTown(string lines) => Parse(lines + Town);

    public static IReadOnlyList<Diagnostic> Errors(string lines) => Assert.Throws<InputException>(() => InTown(lines)).Diagnostics;

    public static Diagnostic Error(ErrorCode code, string lines) => Data.Refusal.Of(code, () => InTown(lines));

    public static double Final(Model model, string name, double until = 10) => model.Run(new RunOptions { Until = until }).Final[name];
}
