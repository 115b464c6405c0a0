using System.Globalization;
using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>
/// Just enough algebra for a readable formula: a number times powers of factors, where a factor is a name or a sum of
/// such products. Adding takes out what is common, and equal factors cancel.
/// </summary>
internal sealed class Product
{
    private const int LongestFactor = 400;

    private readonly double number;
    private readonly SortedDictionary<string, Factor> factors = new(StringComparer.Ordinal);

    private Product(double number, IEnumerable<Factor> parts)
    {
        this.number = Numerics.Rounding.Tidy(number);
        foreach (Factor part in number == 0 ? [] : parts)
        {
            if (part.Text.Length > LongestFactor)
                throw new NoSuchFigureException("The formula is too long to be of use.");
            int power = part.Power + (factors.Remove(part.Text, out Factor? known) ? known.Power : 0);
            if (power != 0)
                factors[part.Text] = part with { Power = power };
        }
    }

    public bool IsZero => number == 0;

    public static Product Of(double number) => new(number, []);

    public static Product Named(string name) => new(1, [new Factor(name, 1, null)]);

    /// <summary>Converts formulas, given the meaning of each leaf and the truth of each condition.</summary>
    public static Walk<Product> Converter(Func<Expr, Product> leaf, Walk<double> value) =>
        new(
            (node, of) =>
                node.Op switch
                {
                    Op.Constant => Of(node.Value),
                    _ when node.IsLeaf => leaf(node),
                    _ when node.IsTruth => Of(value[node]),
                    Op.If => of[value[node.A!] != 0 ? node.B! : node.C!],
                    Op.NonNegative => of[node.A!],
                    Op.Negate => Of(-1) * of[node.A!],
                    Op.Add => of[node.A!] + of[node.B!],
                    Op.Subtract => of[node.A!] - of[node.B!],
                    Op.Multiply => of[node.A!] * of[node.B!],
                    Op.Divide => of[node.A!] / of[node.B!],
                    _ when of[node.A!].factors.Count == 0 && (node.B is null || of[node.B].factors.Count == 0) => Of(
                        Reference.Apply(node.Op, of[node.A!].number, node.B is null ? 0 : of[node.B].number, 0)
                    ),
                    Op.Power
                        when of[node.B!] is { factors.Count: 0, number: var power } && power == Math.Round(power) && Math.Abs(power) < 10 =>
                        of[node.A!].Raised((int)power),
                    Op.Power => Named($"({of[node.A!]})^({of[node.B!]})"),
                    _ => Named($"{node.Op.ToString().ToLowerInvariant()}({of[node.A!]}{(node.B is null ? "" : $", {of[node.B]}")})"),
                },
            node => node.IsTruth || node.Op == Op.If
        );

    public static Product operator *(Product a, Product b) => new(a.number * b.number, a.factors.Values.Concat(b.factors.Values));

    public static Product operator /(Product a, Product b) => a.IsZero ? a : a * b.Raised(-1);

    public static Product operator -(Product a, Product b) => a + Of(-1) * b;

    public static Product operator +(Product a, Product b)
    {
        if (a.IsZero || b.IsZero)
            return a.IsZero ? b : a;
        Product common = Common([a, b]);
        Product[] terms =
        [
            .. (a / common)
                .Terms()
                .Concat((b / common).Terms())
                .GroupBy(term => new Product(1, term.factors.Values).ToString())
                .Select(like => new Product(
                    like.Sum(term => term.number) is var sum && Math.Abs(sum) < 1e-14 * like.Max(term => Math.Abs(term.number)) ? 0 : sum,
                    like.First().factors.Values
                ))
                .Where(term => !term.IsZero),
        ];
        if (terms.Length < 2)
            return terms.Length == 0 ? Of(0) : common * terms[0];
        Product inner = Common(terms) * Of(terms.All(term => term.number < 0) ? -1 : 1);
        terms =
        [
            .. terms
                .Select(term => term / inner)
                .OrderBy(term => term.number < 0)
                .ThenBy(term => new Product(1, term.factors.Values).ToString(), StringComparer.Ordinal),
        ];
        string text = terms[0] + string.Concat(terms.Skip(1).Select(term => term.number < 0 ? $" - {Of(-1) * term}" : $" + {term}"));
        return common * inner * new Product(1, [new Factor($"({text})", 1, terms)]);
    }

    public Product Root() =>
        factors.Count == 0 ? Of(Math.Sqrt(number))
        : number > 0 && factors.Values.All(factor => factor.Power % 2 == 0)
            ? new(Math.Sqrt(number), factors.Values.Select(factor => factor with { Power = factor.Power / 2 }))
        : Named($"sqrt({this})");

    public override string ToString()
    {
        string[] Side(int sign) =>
            [
                .. factors
                    .Values.Where(factor => sign * factor.Power > 0)
                    .OrderBy(factor => factor.Terms is not null)
                    .Select(factor =>
                        sign * factor.Power == 1
                            ? factor.Text
                            : string.Create(CultureInfo.InvariantCulture, $"{factor.Text}^{sign * factor.Power}")
                    ),
            ];
        static string Digits(double value) => value.ToString("g12", CultureInfo.InvariantCulture);
        (string[] top, string[] bottom) = (Side(1), Side(-1));
        if (number != 1 && Digits(1 / number).Length < Digits(number).Length - 3)
            bottom = [Digits(1 / number), .. bottom];
        else if (number != 1)
            top = [Digits(number), .. top];
        string numerator = top.Length == 0 ? "1" : string.Join(" * ", top);
        return bottom.Length == 0
            ? (factors.Values.ToArray() is [{ Terms: not null, Power: 1 }] && number == 1 ? numerator[1..^1] : numerator)
            : $"{numerator} / {(bottom.Length == 1 ? bottom[0] : $"({string.Join(" * ", bottom)})")}";
    }

    private static Product Common(Product[] terms) =>
        new(
            1,
            terms
                .SelectMany(term => term.factors.Values)
                .DistinctBy(factor => factor.Text)
                .Select(factor => factor with { Power = terms.Min(term => term.factors.GetValueOrDefault(factor.Text)?.Power ?? 0) })
        );

    private Product Raised(int power) =>
        new(Math.Pow(number, power), factors.Values.Select(factor => factor with { Power = factor.Power * power }));

    // A number times a sum opens up, so that sums do not nest and like terms meet.
    private IEnumerable<Product> Terms() =>
        factors.Values.ToArray() is [{ Terms: { } terms, Power: 1 }] ? terms.Select(term => Of(number) * term) : [this];

    private sealed record Factor(string Text, int Power, Product[]? Terms);
}
