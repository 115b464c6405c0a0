using System.Globalization;
using System.Runtime.CompilerServices;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>A line of model text, whose holes are formulas, symbols and nested pieces. Only the remark is the file's own text.</summary>
internal sealed record ModelLine(FormattableString Statement, string? Remark = null)
{
    public IEnumerable<Expr> Formulas => FormulasIn(Statement);

    /// <summary>Pieces with a separator between them, to fill a hole with.</summary>
    public static FormattableString Join(string separator, IEnumerable<FormattableString> pieces)
    {
        object[] all = [.. pieces];
        return FormattableStringFactory.Create(
            string.Join(separator, all.Select((_, i) => string.Create(CultureInfo.InvariantCulture, $"{{{i}}}"))),
            all
        );
    }

    public string Text(FormulaText formulas) => Fill(Statement, formulas);

    private static IEnumerable<Expr> FormulasIn(FormattableString text) =>
        text.GetArguments()
            .SelectMany(hole =>
                hole is FormattableString inner ? FormulasIn(inner)
                : hole is Expr formula ? [formula]
                : []
            );

    private static string Fill(FormattableString text, FormulaText formulas) =>
        string.Format(
            CultureInfo.InvariantCulture,
            text.Format,
            [
                .. text.GetArguments()
                    .Select(hole =>
                        hole switch
                        {
                            FormattableString inner => Fill(inner, formulas),
                            Expr formula => formulas.Write(formula),
                            SbmlSymbol symbol => symbol.Name,
                            _ => hole,
                        }
                    ),
            ]
        );
}
