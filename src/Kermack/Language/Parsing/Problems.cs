using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>Collects errors and warnings, so that all of a file's can be reported at once.</summary>
internal sealed class Problems
{
    private readonly List<Diagnostic> found = [];
    private readonly HashSet<string> seen = [];

    public bool HasErrors { get; private set; }

    public IReadOnlyList<Diagnostic> InOrder => [.. found.OrderBy(problem => problem.Line ?? int.MaxValue).ThenBy(problem => problem.Column)];

    public void Add(ErrorCode code, Place? place, string message, string suggestion) => Add(new Diagnostic(code, place, message, suggestion));

    // A definition is checked once for the start and once for the run, and again in each scenario.
    public void Add(Diagnostic problem)
    {
        if (seen.Add($"{problem.Code} {problem.File} {problem.Line} {problem.Column} {(problem.Line is null ? problem.Message : "")}")) found.Add(problem);
        HasErrors |= !problem.IsWarning;
    }

    public void Add(InputException refusal)
    {
        foreach (Diagnostic problem in refusal.Diagnostics) Add(problem);
    }

    public void ThrowIfErrors()
    {
        if (HasErrors) throw new InputException([.. InOrder.Where(problem => !problem.IsWarning)]);
    }
}
