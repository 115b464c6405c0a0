using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Replaces a model's equations by flows, once its files are read and its scenario and settings are known.</summary>
internal static class EquationFlows
{
    /// <summary>The statements with flows for equations, and what a stochastic run should be told of the pairing.</summary>
    public static (List<Statement> Statements, List<Diagnostic> Doubts) Rewrite(
        List<Statement> statements,
        ModelFiles files,
        DiagnosticBag problems
    )
    {
        if (!statements.Exists(line => line is EquationStatement or CellStartsStatement))
            return (statements, []);
        List<Statement> others = [.. statements.Where(line => line is not (EquationStatement or CellStartsStatement))];

        // The checker reports what is wrong with the other statements.
        var declarations = new Declarations(others, files, new DiagnosticBag());
        var coverage = new CellCoverage(declarations, problems);
        foreach (CellStartsStatement starts in statements.OfType<CellStartsStatement>())
            coverage.Check(starts.Cells, [], "starting value");
        EquationStatement[] equations =
        [
            .. statements
                .OfType<EquationStatement>()
                .GroupBy(equation => equation.Target.Name)
                .Where(same =>
                    coverage.Check([.. same.Select(each => each.Target)], [.. same.SelectMany(each => each.Indices)], "equation")
                )
                .SelectMany(same => same),
        ];
        try
        {
            var names = new EquationNames(declarations, equations);
            RefuseEmptyRemainder(equations, names);
            var (expander, signs) = (new Expander(names), new SignAnalysis(declarations));
            var pairing = new TermPairing(names, expander, new Brackets(names, expander, signs), equations);
            var builder = new FlowBuilder(names, expander, signs, pairing.Transfers.Select(each => each.Transfer));
            WarnOfEmptying(equations, builder.Flows, names, signs, problems);
            WarnOfTallies(equations, builder.Flows, declarations, problems);
            var doubts = new PairingDoubts(pairing, expander, transfer => Printing.FlowText.Of(builder.FlowOf(transfer)));
            others.InsertRange(others.FindLastIndex(line => line is CompartmentStatement) + 1, builder.Flows);
            return (others, doubts.Warnings());
        }
        catch (InputException mistake)
        {
            problems.Add(mistake);
            return (others, []);
        }
    }

    // Notes often leave S out and write N - I for it. The language's own N would then be just I.
    private static void RefuseEmptyRemainder(EquationStatement[] equations, EquationNames names)
    {
        Declarations declarations = names.Declarations;
        HashSet<string> counted = [.. declarations.Defined<CompartmentStatement>().Where(each => !each.Outside).Select(each => each.Name)];
        bool IsNobody(Syntax part) =>
            part is ChainSyntax { First: NameSyntax { Name: "N" } population } chain
            && names.IsRemainder(chain)
            && chain.Rest.All(link => ((NameSyntax)link.Operand).Subscripts.Count == population.Subscripts.Count)
            && counted.SetEquals(chain.Rest.Select(link => ((NameSyntax)link.Operand).Name));
        if (
            declarations.Find("N") is null
            && Written(equations, declarations).SelectMany(each => each.Parts()).FirstOrDefault(IsNobody) is { } empty
        )
            throw new InputException(
                ErrorCode.BadEquation,
                empty.Place,
                $"'{Formulas.Text(empty)}' is always 0, since N is the sum of the compartments unless the model says otherwise.",
                "Give the size of the population, as in: param N = 1000"
            );
    }

    private static IEnumerable<Syntax> Written(EquationStatement[] equations, Declarations declarations) =>
        equations.Select(each => each.Slope).Concat(declarations.Defined<LetStatement>().Select(let => let.Value));

    // This is the one way in which flows can differ from their equations.
    private static void WarnOfEmptying(
        EquationStatement[] equations,
        List<FlowStatement> flows,
        EquationNames names,
        SignAnalysis signs,
        DiagnosticBag problems
    )
    {
        HashSet<string> drained =
        [
            .. flows.Where(flow => flow.Kind == FlowKind.Total).SelectMany(flow => flow.Sources).Select(each => each.Name.Name),
        ];
        foreach (EquationStatement equation in equations)
        {
            string name = equation.Target.Name;
            if (
                drained.Contains(name)
                && signs.CanFallBelowZero(equation.Target, equation.Slope, names.IsRemainder)
                && drained.Remove(name)
            )
                problems.Add(
                    ErrorCode.EquationEmpties,
                    equation.Place,
                    $"This equation can take from '{name}' when it is empty. "
                        + "A compartment then stays at 0, where the equation would go below.",
                    $"If '{name}' may be negative, write: variable {name}(0) = ... If it is people, check that each loss is multiplied by "
                        + $"{Formulas.Text(equation.Target)}, or write the loss as a 'total' flow."
                );
        }
    }

    private static void WarnOfTallies(
        EquationStatement[] equations,
        List<FlowStatement> flows,
        Declarations declarations,
        DiagnosticBag problems
    )
    {
        if (declarations.Find("N") is not null || !Written(equations, declarations).Any(formula => Combinations.Names(formula, "N")))
            return;
        foreach (FlowStatement flow in flows)
            foreach (PartySyntax tally in flow.Targets.Skip(1))
                if (declarations.Find(tally.Name.Name) is CompartmentStatement { Outside: false } counted)
                    problems.Add(
                        ErrorCode.DeadInPopulation,
                        counted.Place,
                        $"'{counted.Name}' counts people who also enter '{flow.Targets[0].Name.Name}', so N counts them twice.",
                        "If it is a tally, add 'outside N' to this line."
                    );
    }
}
