using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Diagnostics;

namespace Kermack.Cli.Fitting;

/// <summary><c>--strict</c>, which lets a script stop at a fit that has not converged.</summary>
internal sealed class StrictOption(Subcommand command)
{
    private readonly Option<bool> strict = command.Flag(
        "--strict",
        "Exit with status 1 if the fit has not converged. The results are still given."
    );

    public void Check(Invocation call, Fit fit, OutputWriter writer)
    {
        if (call.Has(strict) && !fit.Converged)
            writer.FailAfterwards(
                new ComputationException(
                    ErrorCode.NoAnswer,
                    null,
                    "The fit has not converged, which --strict counts as a failure.",
                    "Do not rely on its results. The fit's warnings say what to try."
                )
            );
    }
}
