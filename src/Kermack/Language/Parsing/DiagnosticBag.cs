using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Collects errors and warnings, so that all of a file's can be reported at once.</summary>
internal sealed class DiagnosticBag
{
    private readonly List<Diagnostic> found = [];
    private readonly HashSet<string> seen = [];

    public bool HasErrors { get; private set; }

    /// <summary>The scenario being checked. What is new under it may show in a line that is sound without it, so the message names it.</summary>
    public string? Scenario { get; set; }

    public IReadOnlyList<Diagnostic> InOrder =>
        [
            .. found
                .GroupBy(problem => problem.File)
                .SelectMany(file => file.OrderBy(problem => problem.Line ?? int.MaxValue).ThenBy(problem => problem.Column)),
        ];

    public void Add(ErrorCode code, SourceSpan? place, string message, string suggestion) =>
        Add(new Diagnostic(code, place, message, suggestion));

    // A definition is checked once for the start and once for the run, and again in each scenario.
    public void Add(Diagnostic problem, string? sameAs = null)
    {
        if (
            seen.Add(
                sameAs ?? $"{problem.Code} {problem.File} {problem.Line} {problem.Column} {(problem.Line is null ? problem.Message : "")}"
            )
        )
            found.Add(Scenario is null ? problem : problem.Prefixed($"In the scenario '{Scenario}': "));
        HasErrors |= !problem.IsWarning;
    }

    public void Add(InputException refusal)
    {
        foreach (Diagnostic problem in refusal.Diagnostics)
            Add(problem);
    }

    public void ThrowIfErrors()
    {
        if (HasErrors)
            throw new InputException([.. InOrder.Where(problem => !problem.IsWarning)]);
    }
}
