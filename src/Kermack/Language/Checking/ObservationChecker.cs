using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks the <c>observe</c> lines.</summary>
internal sealed class ObservationChecker(Checker checker, DiagnosticBag problems)
{
    private const int MostSeries = 100_000;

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
            if (
                DistributionCall.OfObservation(line.Distribution, problems) is not { } family
                || declarations.Indexer.WholeOf(line.Name, line.Indices) is not { } whole
            )
                continue;
            declarations.Combinations.Each(line.Indices, whole, line.Expressions, null, null, cell =>
            {
                TypedExpression[] arguments = [.. line.Distribution.Arguments.Select(binder.Bind)];
                observations.Add(
                    new Observation(cell, family, arguments[0].Value, arguments.Length > 1 ? arguments[1].Value : 0, line.Place)
                );
                return arguments.All(argument => argument.IsSound)
                    && declarations.Combinations.Fits(whole, observations.Count, MostSeries, line.Place);
            });
        }
        return observations;
    }
}
