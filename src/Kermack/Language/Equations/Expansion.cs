using System.Globalization;

namespace Kermack.Language;

/// <summary>A product of powers of atoms, which are the numbered parts of formulas that expanding leaves whole.</summary>
internal sealed class PowerProduct : IEquatable<PowerProduct>
{
    public static readonly PowerProduct One = new([]);

    public PowerProduct(IEnumerable<(int Atom, int Power)> powers)
    {
        Powers =
        [
            .. powers
                .GroupBy(factor => factor.Atom)
                .Select(same => (Atom: same.Key, Power: same.Sum(factor => factor.Power)))
                .Where(factor => factor.Power != 0)
                .OrderBy(factor => factor.Atom),
        ];
        Key = string.Join(' ', Powers.Select(factor => string.Create(CultureInfo.InvariantCulture, $"{factor.Atom}^{factor.Power}")));
    }

    public IReadOnlyList<(int Atom, int Power)> Powers { get; }

    public string Key { get; }

    public PowerProduct Times(PowerProduct other) => new(Powers.Concat(other.Powers));

    public PowerProduct Raised(int exponent) => new(Powers.Select(factor => (factor.Atom, factor.Power * exponent)));

    public bool Equals(PowerProduct? other) => Key == other?.Key;

    public override bool Equals(object? obj) => Equals(obj as PowerProduct);

    public override int GetHashCode() => Key.GetHashCode(StringComparison.Ordinal);
}

/// <summary>A formula multiplied out into a polynomial in its atoms, so that formulas that differ only in their order are equal.</summary>
internal sealed class Expansion
{
    /// <summary>Coefficients that differ by less than this share are one number, worked out in two ways.</summary>
    public const double Tolerance = 1e-14;

    private readonly OrderedDictionary<PowerProduct, double> coefficients = [];

    public Expansion(IEnumerable<(PowerProduct Product, double Coefficient)> terms)
    {
        foreach ((PowerProduct product, double coefficient) in terms)
        {
            double sum = this[product] + coefficient;
            if (Math.Abs(sum) <= Tolerance * Math.Abs(coefficient))
                coefficients.Remove(product);
            else
                coefficients[product] = sum;
        }
    }

    public static Expansion Of(PowerProduct product, double coefficient = 1) => new([(product, coefficient)]);

    public IEnumerable<(PowerProduct Product, double Coefficient)> Terms => coefficients.Select(term => (term.Key, term.Value));

    public IEnumerable<PowerProduct> Products => coefficients.Keys;

    public int Count => coefficients.Count;

    public double this[PowerProduct product] => coefficients.GetValueOrDefault(product);

    /// <summary>A text that equal expansions share.</summary>
    public string Key =>
        field ??= string.Join(
            '+',
            Terms
                .Select(term => string.Create(CultureInfo.InvariantCulture, $"{term.Product.Key}*{term.Coefficient:G15}"))
                .Order(StringComparer.Ordinal)
        );

    public Expansion Scaled(double factor) => new(Terms.Select(term => (term.Product, term.Coefficient * factor)));

    public Expansion Minus(Expansion other) => new(Terms.Concat(other.Scaled(-1).Terms));

    public Expansion Times(Expansion other) =>
        new(Terms.SelectMany(a => other.Terms.Select(b => (a.Product.Times(b.Product), a.Coefficient * b.Coefficient))));

    /// <summary>Whether it has at least as much of each product as another, which has no negative term.</summary>
    public bool Covers(Expansion part) =>
        part.Terms.All(term => term.Coefficient > 0 && this[term.Product] >= term.Coefficient * (1 - Tolerance));
}
