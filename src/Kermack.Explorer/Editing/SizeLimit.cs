using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Explorer.Editing;

/// <summary>Refuses a model that is too large to explore. One digit too many in a group would otherwise take minutes to check.</summary>
internal static class SizeLimit
{
    private const double MostStates = 100_000,
        MostCombinations = 2_000_000;

    public static InputException TooLarge(string message, SourceSpan? place = null) =>
        new(ErrorCode.TooLarge, place, message, "Make it smaller, or use 'kermack run', which takes far more.");

    /// <summary>Judges by the sizes of the groups alone, before anything is laid out. Other mistakes are left to the checker.</summary>
    public static void CheckText(string text, string file, ModelFolder folder)
    {
        List<Statement> statements = Parser.Parse(text, file, new DiagnosticBag());
        if (!statements.OfType<GroupStatement>().Any())
            return;
        var files = new ModelFiles(folder.Locate);
        files.Read([.. statements.OfType<GroupStatement>()], new DiagnosticBag());
        double Size(IEnumerable<IndexSyntax> indices) =>
            indices.Aggregate(1.0, (size, index) => size * (files.Groups.GetValueOrDefault(index.Group.Name)?.Count ?? 1));

        // A table from a file costs only its entries, and so does a line that it thins out.
        HashSet<string> sparse =
        [
            .. statements
                .OfType<ParamStatement>()
                .Where(table => table is { Value: FileSyntax, Indices.Count: > 1 })
                .Select(table => table.Name),
        ];
        double states = 0,
            combinations = 0;
        foreach (Statement line in statements.SelectMany(each => each is ScenarioStatement scenario ? scenario.Lines : [each]))
        {
            double cells = Size((line as Definition)?.Indices ?? (line as FlowStatement)?.Indices ?? []);
            if (line is CompartmentStatement compartment)
                states += cells * (compartment.Stages is NumberSyntax { Value: <= 1000 } stages ? stages.Value : 1);
            Syntax[] parts = [.. line.Expressions.SelectMany(expression => expression.Parts())];
            if (!parts.Any(part => part is FileSyntax || (part is NameSyntax name && sparse.Contains(name.Name))))
                combinations +=
                    cells * parts.OfType<CallSyntax>().Select(call => Size(call.Arguments.OfType<IndexSyntax>())).DefaultIfEmpty(1).Max();
            if (states > MostStates)
                throw TooManyStates(line.Place);
            if (combinations > MostCombinations)
                throw TooLarge($"The page takes models of at most {Wording.Number(MostCombinations)} combinations of groups.", line.Place);
        }
    }

    public static void CheckStates(CheckedModel model)
    {
        if (model.StateCount > MostStates)
            throw TooManyStates(null);
    }

    private static InputException TooManyStates(SourceSpan? place) =>
        TooLarge($"The page takes models of at most {Wording.Number(MostStates)} compartments, counting groups and stages.", place);
}
