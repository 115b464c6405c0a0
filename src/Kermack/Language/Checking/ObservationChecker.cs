using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks the <c>observe</c> lines.</summary>
internal sealed class ObservationChecker(Checker checker, Problems problems)
{
    private const int MostSeries = 100_000;

    private static readonly OrderedDictionary<string, (Noise Noise, string[] Arguments)> Distributions = new()
    {
        ["poisson"] = (Noise.Poisson, ["mean"]),
        ["negbin"] = (Noise.NegativeBinomial, ["mean", "size"]),
        ["binomial"] = (Noise.Binomial, ["n", "p"]),
        ["normal"] = (Noise.Normal, ["mean", "sd"]),
        ["lognormal"] = (Noise.LogNormal, ["median", "sdlog"]),
    };

    private readonly Declarations declarations = checker.Declarations;

    public List<Observation> Check()
    {
        var observations = new List<Observation>();
        var binder = new ColumnBinder(checker, problems);
        foreach (IGrouping<string, ObserveStatement> same in declarations.All<ObserveStatement>().GroupBy(line => line.Name))
        {
            ObserveStatement line = same.First();
            foreach (ObserveStatement again in same.Skip(1))
                problems.Add(
                    ErrorCode.DuplicateDefinition,
                    again.Place,
                    $"'{line.Name}' is already observed on line {line.Place.Line}.",
                    "Each column of data has one 'observe' line."
                );
            if (NoiseOf(line.Distribution) is not { } noise || declarations.Indexer.WholeOf(line.Name, line.Indices) is not { } whole)
                continue;
            declarations.Combinations.Each(line.Indices, whole, line.Expressions, null, null, cell =>
            {
                Bound[] arguments = [.. line.Distribution.Arguments.Select(binder.Bind)];
                observations.Add(
                    new Observation(cell, noise, arguments[0].Value, arguments.Length > 1 ? arguments[1].Value : 0, line.Place)
                );
                return arguments.All(argument => argument.IsSound)
                    && declarations.Combinations.Fits(whole, observations.Count, MostSeries, line.Place);
            });
        }
        return observations;
    }

    private Noise? NoiseOf(CallSyntax call)
    {
        string name = call.Function.Name;
        if (!Distributions.TryGetValue(name, out (Noise Noise, string[] Arguments) known))
            problems.Add(
                ErrorCode.BadCall,
                call.Function.Place,
                $"There is no distribution of observations called '{name}'.",
                name.StartsWith("neg", StringComparison.OrdinalIgnoreCase) || name is "nbinom"
                    ? "Did you mean 'negbin'?"
                    : Wording.Suggest(name, Distributions.Keys, $"They are {Wording.List(Distributions.Keys)}.")
            );
        else if (known.Arguments.Length != call.Arguments.Count)
            problems.Add(
                ErrorCode.BadCall,
                call.Place,
                $"'{name}' has the wrong number of arguments.",
                $"Write: {name}({string.Join(", ", known.Arguments)})"
            );
        else
            return known.Noise;
        return null;
    }
}
