using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>The derivation of R0, step by step as a lecturer would write it, in plain text or in LaTeX.</summary>
internal sealed class Working
{
    private const int MostStates = 12,
        MostCounts = 40,
        PageWidth = 80;

    private readonly Analyst analyst;
    private readonly Notation notation;
    private readonly List<string> steps = [];

    private Working(Analyst analyst, Notation notation) => (this.analyst, this.notation) = (analyst, notation);

    private bool IsLatex => notation != Notation.Plain;

    /// <summary>Throws with the reason if the model has no R0, or is too large for its matrices to be shown.</summary>
    public static string Of(Model model, Analyst analyst, bool asLatex)
    {
        IEnumerable<string> names = model.Variant.Statements.OfType<Definition>().Select(definition => definition.Name);
        return new Working(analyst, asLatex ? new LatexNotation(names) : Notation.Plain).Write();
    }

    private string Write()
    {
        double r0 = analyst.Numbers["r0"].Value;
        if (analyst.IsPeriodic)
            throw new NoSuchFigureException(
                "The rates are periodic, so R0 comes from Floquet theory and not from one matrix. Set the amplitude to zero to see the matrices."
            );
        int count = Enumerable.Range(0, analyst.Model.StateCount).Count(analyst.Infection.Carries);
        if (count > MostStates)
            throw new NoSuchFigureException(
                $"The matrices have {count} rows, and up to {MostStates} are shown. Use fewer groups or stages."
            );
        int[] all = [.. Enumerable.Range(0, count)];
        LazyResult<Derivation> symbolic = new(() => Derivation.InParameters(analyst));
        Derivation derivation = symbolic.Reason is null ? symbolic.Value : Derivation.InNumbers(analyst);
        LazyResult<Formula[,]> next = new(() => derivation.NextGeneration(all, all));
        string[] labels = [.. derivation.States.Select(state => Symbol.Typeset(StateNames.Of(analyst.Model, state), notation))];

        IEnumerable<string> infections = analyst.Infection.FlowNames.Select(name => IsLatex ? $"${notation.Words(name)}$" : $"'{name}'");
        Step(
            $"The infected states, in the order of the rows and columns below, are {string.Join(", ", labels.Select(Inline))}."
                + (analyst.Infection.FlowNames.Count > 0 ? $" New infections arise by {Wording.List(infections)}." : "")
        );
        Step(
            $"The disease-free state, with nobody immunised{(analyst.DiseaseFree.Unsettled.Count > 0 ? " and at the starting size" : "")}, is",
            Counts(derivation)
        );
        Step(
            $"{Inline(Bold("F"))} holds the rates at which one case in each column's state makes new cases in each row's.",
            Matrix("F", derivation.Births, labels)
        );
        Step(
            $"{Inline(Bold("V"))} holds all other rates out of those states, less the rates into them.",
            Matrix("V", derivation.Losses, labels)
        );
        Step(
            $"The next-generation matrix {Inline(IsLatex ? @"\mathbf{K} = \mathbf{F} \mathbf{V}^{-1}" : "K = F V⁻¹")} counts the new cases that one case causes in its whole life.",
            Matrix("K", next.Reason is null ? next.Value : Derivation.InNumbers(analyst).NextGeneration(all, all), labels)
        );
        string formula = derivation.R0 is { IsNumber: false } found ? $"{found.Print(notation).Text} = " : "";
        Step(
            $"{Inline(IsLatex ? "R_0" : "R0")} is the spectral radius, or largest eigenvalue, of {Inline(Bold("K"))}.",
            Displayed([$"{(IsLatex ? @"R_0 &= \rho(\mathbf{K}) = " : "R0 = ")}{formula}{Number(r0)}"])
        );
        return string.Join(IsLatex ? "\n" : "\n\n", IsLatex ? [@"\begin{enumerate}", .. steps, @"\end{enumerate}"] : steps);
    }

    private void Step(string words, string display = "") =>
        steps.Add(
            (IsLatex ? $@"\item {words}" : Wrapped(FormattableString.Invariant($"{steps.Count + 1}. {words}")))
                + (display.Length == 0 ? "" : (IsLatex ? "\n" : "\n\n") + display)
        );

    private static string Wrapped(string words) =>
        words
            .Split(' ')
            .Aggregate((text, word) => text + (text.Length - text.LastIndexOf('\n') + word.Length > PageWidth ? "\n   " : " ") + word);

    // Bold keeps the matrices apart from a carrying capacity K or a compartment V.
    private string Bold(string matrix) => IsLatex ? $@"\mathbf{{{matrix}}}" : matrix;

    private string Inline(string symbol) => IsLatex ? $"${symbol}$" : symbol;

    private string Number(double value) =>
        notation.Number(double.Parse(value.ToString("g6", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)).Text;

    private string Text(Formula formula) => formula.IsNumber ? Number(formula.Number) : formula.Print(notation).Text;

    private string Displayed(IEnumerable<string> lines) =>
        IsLatex
            ? $"\\begin{{align*}}\n  {string.Join(" \\\\\n  ", lines)}\n\\end{{align*}}"
            : string.Join('\n', lines.Select(line => $"     {line}".TrimEnd()));

    private string Counts(Derivation derivation)
    {
        double[] state = analyst.DiseaseFree.State;
        string Name(int each) => new Symbol(StateNames.Of(analyst.Model, each), 0, IsState: true).Print(notation).Text;
        string equals = IsLatex ? " &= " : " = ";
        ILookup<bool, int> isEmpty = Enumerable.Range(0, state.Length).ToLookup(each => state[each] == 0);
        string Line(int each) =>
            derivation.DiseaseFree[each] is var formula && (formula.IsNumber || Text(formula) == Name(each))
                ? Name(each) + equals + Number(formula.Value)
                : $"{Name(each)}{equals}{Text(formula)} = {Number(state[each])}";
        string empty =
            isEmpty[true].Count() <= 8
                ? $"{string.Join(" = ", isEmpty[true].Select(Name))}{equals}0"
                : $"{notation.Words("all others")}{equals}0";
        return Displayed([
            .. isEmpty[false].Take(MostCounts).Select(Line),
            .. isEmpty[false].Count() > MostCounts ? [notation.Symbol("...")] : new[] { empty },
        ]);
    }

    // A matrix that is too wide for the page is listed entry by entry.
    private string Matrix(string name, Formula[,] matrix, string[] labels)
    {
        int n = labels.Length;
        string[][] cells = [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Select(j => Text(matrix[i, j])).ToArray())];
        int[] widths =
        [
            .. labels.Select(
                (label, j) =>
                    Math.Max(
                        IsLatex ? 0 : label.Length,
                        Enumerable.Range(0, n).Max(i => IsLatex ? TypesetWidth(matrix[i, j]) : cells[i][j].Length)
                    ) + 3
            ),
        ];
        int margin = labels.Max(label => label.Length);
        if (widths.Sum() + (IsLatex ? 0 : margin + 5) > PageWidth + (IsLatex ? -10 : 3))
            return Displayed([
                .. from i in Enumerable.Range(0, n)
                from j in Enumerable.Range(0, n)
                where !matrix[i, j].IsZero
                select IsLatex
                    ? $"{Bold(name)}_{{{labels[i]}, {labels[j]}}} &= {cells[i][j]}"
                    : $"{name}({labels[i]}, {labels[j]}) = {cells[i][j]}",
            ]);
        if (IsLatex)
            return Displayed([
                $@"{Bold(name)} &= \left(\begin{{array}}{{*{{{n}}}{{c}}}} {string.Join(@" \\[1ex] ", cells.Select(row => string.Join(" & ", row)))} \end{{array}}\right)",
            ]);
        string Row(string label, IEnumerable<string> entries) =>
            label.PadRight(margin + 3) + string.Concat(entries.Select((entry, j) => entry.PadRight(widths[j])));
        return Displayed([$"{name} =", Row("", labels), .. cells.Select((row, i) => Row(labels[i], row))]);
    }

    // About how many characters wide a formula is when its fraction is stacked and its Greek letters are single.
    private static int TypesetWidth(Formula formula) =>
        new[] { 1, -1 }.Max(side =>
            new Formula(1, formula.Factors.Where(each => side * each.Power > 0).Select(each => (each.Factor, Math.Abs(each.Power))))
                .ToString()
                .Length
        )
            * 2
            / 3
        + 2;
}
