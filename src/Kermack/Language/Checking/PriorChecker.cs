using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks a prior's name, and the number and units of its arguments.</summary>
internal sealed class PriorChecker(StartScope start, Problems problems)
{
    // Each argument has the parameter's unit to some power: 1 for the same unit, -1 for its inverse and 0 for none.
    private static readonly Dictionary<string, (string Name, int Power)[]> Priors = new()
    {
        ["normal"] = [("mean", 1), ("sd", 1)],
        ["lognormal"] = [("median", 1), ("sdlog", 0)],
        ["exponential"] = [("rate", -1)],
        ["gamma"] = [("shape", 0), ("rate", -1)],
        ["beta"] = [("a", 0), ("b", 0)],
        ["uniform"] = [("lo", 1), ("hi", 1)],
    };

    /// <summary>The prior of a parameter whose value has some dimension, or null if it has no prior.</summary>
    public Prior? Check(ParamStatement parameter, Dimension dimension)
    {
        if (parameter.Prior is not { Function.Name: var name } prior)
            return null;
        Bound[] bound = [.. prior.Arguments.Select(argument => start.BindConstant(argument, Dimension.Any, "A prior"))];
        if (!Priors.TryGetValue(name, out (string Name, int Power)[]? arguments))
            problems.Add(
                ErrorCode.BadCall,
                prior.Function.Place,
                $"There is no prior called '{name}'.",
                Wording.Suggest(name, Priors.Keys, $"The priors are {Wording.List(Priors.Keys)}.")
            );
        else if (arguments.Length != prior.Arguments.Count)
            problems.Add(
                ErrorCode.BadCall,
                prior.Place,
                $"'{name}' has the wrong number of arguments.",
                $"Write: {name}({string.Join(", ", arguments.Select(argument => argument.Name))})"
            );
        else
            CheckUnits(parameter.Name, dimension, prior, bound);
        bool isBare = bound.Zip(arguments ?? []).Any(each => each is { First.IsBare: true, Second.Power: not 0 });
        return new Prior(name, [.. bound.Select(each => each.Value)], isBare);
    }

    private void CheckUnits(string parameter, Dimension dimension, CallSyntax prior, Bound[] bound)
    {
        string name = prior.Function.Name;
        foreach ((int i, (string argument, int power)) in Priors[name].Index())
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
                argument switch
                {
                    "sdlog" => "It is the standard deviation of the logarithm, so 0.2 is a spread of about 20%. Remove the unit.",
                    "rate" => $"'{name}' takes a rate and not a mean or a scale. Write {(name == "gamma" ? "shape" : "1")} / mean.",
                    _ when power == 0 => "Remove the unit.",
                    _ => $"Give it the same kind of unit as '{parameter}'. A duration d is the rate 1 / d.",
                }
            );
        }
    }
}
