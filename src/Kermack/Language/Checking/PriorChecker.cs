using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Probability;

namespace Kermack.Language;

/// <summary>Checks a prior's name, and the number and units of its arguments.</summary>
internal sealed class PriorChecker(StartScope start, DiagnosticBag problems)
{
    /// <summary>The prior of a parameter whose value has some dimension, or null if it has none or names a wrong one.</summary>
    public Prior? Check(ParamStatement parameter, Dimension dimension)
    {
        if (parameter.Prior is not { } prior)
            return null;
        TypedExpression[] bound = [.. prior.Arguments.Select(argument => start.BindConstant(argument, Dimension.Any, "A prior"))];
        if (DistributionCall.OfPrior(prior, problems) is not { } family)
            return null;
        CheckUnits(parameter.Name, dimension, prior, family, bound);
        bool isBare = bound.Zip(family.Arguments).Any(each => each is { First.IsBare: true, Second.UnitPower: not 0 });
        return new Prior(family, [.. bound.Select(each => each.Value)], isBare);
    }

    private void CheckUnits(string parameter, Dimension dimension, CallSyntax prior, DistributionFamily family, TypedExpression[] bound)
    {
        foreach ((int i, (string argument, int power, string? fix)) in family.Arguments.Index())
        {
            // An argument whose units cancel is in the model's unit, as a bare number is.
            Dimension written = bound[i].Dimension,
                needed = power == 0 ? Dimension.Plain : dimension.Raised(power);
            if (written.Fits(Dimension.Plain))
                continue;
            if (written.Fits(needed))
            {
                // If the parameter's value has no unit, this settles the unit of the next argument.
                dimension = dimension.Join(written.Raised(power));
                continue;
            }
            problems.Add(
                ErrorCode.WrongDimension,
                prior.Arguments[i].Place,
                $"In the prior of '{parameter}', '{argument}' must be {needed}, but this is {written}.",
                fix is not null ? fix
                    : power == 0 ? "Remove the unit."
                    : $"Give it the same kind of unit as '{parameter}'. A duration d is the rate 1 / d."
            );
        }
    }
}
