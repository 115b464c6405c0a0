using Kermack.Diagnostics;

namespace Kermack;

/// <summary>Anything that Kermack refuses or cannot compute.</summary>
public abstract class KermackException : Exception
{
    private protected KermackException(IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join("\n\n", diagnostics)) => Diagnostics = diagnostics;

    /// <summary>Every problem that was found, in the order of the text.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}

/// <summary>A model, a file or an option is wrong. The command line exits with status 2.</summary>
public sealed class InputException : KermackException
{
    internal InputException(IReadOnlyList<Diagnostic> diagnostics)
        : base(diagnostics) { }

    internal InputException(ErrorCode code, SourceSpan? place, string message, string suggestion)
        : base([new Diagnostic(code, place, message, suggestion)]) { }
}

/// <summary>The computation failed or has no answer. The command line exits with status 1.</summary>
public sealed class ComputationException : KermackException
{
    internal ComputationException(ErrorCode code, SourceSpan? place, string message, string suggestion)
        : this(new Diagnostic(code, place, message, suggestion)) { }

    internal ComputationException(Diagnostic diagnostic)
        : base([diagnostic]) { }

    /// <summary>The run of a job that failed.</summary>
    internal long? Run { get; set; }
}
