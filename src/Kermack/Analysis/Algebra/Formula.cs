using System.Globalization;
using Kermack.Language.Printing;

namespace Kermack.Analysis;

/// <summary>A rational function in factorised form: a number times powers of factors. Equal factors cancel, and every sum is factorised.</summary>
internal sealed class Formula
{
    public Formula(double number, IEnumerable<(Factor Factor, int Power)> factors) =>
        (Number, Factors) = (number, number == 0 ? [] : Combined(factors));

    public double Number { get; }

    public (Factor Factor, int Power)[] Factors { get; }

    public bool IsZero => Number == 0;

    public bool IsNumber => Factors.Length == 0;

    /// <summary>Its value at the model's parameters.</summary>
    public double Value => Factors.Aggregate(Number, (product, each) => product * Math.Pow(each.Factor.Value, each.Power));

    /// <summary>Multiplied out. It must have no divisor.</summary>
    public Polynomial Expanded =>
        Factors
            .SelectMany(each => Enumerable.Repeat(each.Factor is Sum sum ? sum.Expanded : new([new(1, [(each.Factor, 1)])]), each.Power))
            .Aggregate(new Polynomial([new(Number, [])]), (product, each) => product * each);

    /// <summary>Its terms, if it is a number times a sum, and otherwise itself.</summary>
    public IEnumerable<Formula> Terms => Factors is [(Sum sum, 1)] ? sum.Terms.Select(term => Number * term) : [this];

    public static Formula Of(Factor factor) => new(1, [(factor, 1)]);

    public static implicit operator Formula(double number) => new(number, []);

    public static Formula operator *(Formula a, Formula b) =>
        a.IsZero || b.IsZero ? 0 : new Formula(a.Number * b.Number, a.Factors.Concat(b.Factors)).Cancelled();

    public static Formula operator /(Formula a, Formula b) => a * b.Raised(-1);

    public static Formula operator -(Formula a, Formula b) => a + -1 * b;

    public static Formula operator +(Formula a, Formula b)
    {
        if (a.IsZero || b.IsZero)
            return a.IsZero ? b : a;
        Factor[] all = [.. a.Factors.Concat(b.Factors).Select(each => each.Factor).DistinctBy(factor => factor.Key)];
        var common = new Formula(1, all.Select(factor => (factor, Math.Min(a.PowerOf(factor), b.PowerOf(factor)))));
        Formula Rest(Formula whole) => new(whole.Number, whole.Factors.Concat(common.Raised(-1).Factors));
        (a, b) = (Rest(a), Rest(b));
        return common * Factorisation.Of(a.Expanded + b.Expanded, [.. all.OfType<Sum>()], [.. a.Terms, .. b.Terms]);
    }

    /// <summary>Powers of equal factors joined, in the order of their keys.</summary>
    public static (Factor, int)[] Combined(IEnumerable<(Factor Factor, int Power)> factors) =>
        [
            .. factors
                .GroupBy(each => each.Factor.Key)
                .Select(same => (same.First().Factor, Power: same.Sum(each => each.Power)))
                .Where(each => each.Power != 0)
                .OrderBy(each => each.Factor.Key, StringComparer.Ordinal),
        ];

    public Formula Raised(int power) => new(Math.Pow(Number, power), Factors.Select(each => (each.Factor, each.Power * power)));

    public Formula SquareRoot() =>
        Number >= 0
        && Array.TrueForAll(Factors, each => each.Power % 2 == 0 && each.Factor.Value >= 0)
        && (IsNumber || IsShort(Math.Sqrt(Number)))
            ? new(Math.Sqrt(Number), Factors.Select(each => (each.Factor, each.Power / 2)))
            : Of(new FunctionCall("sqrt", [this], Math.Sqrt(Value)));

    /// <summary>The square root, with its number and the squares of positive factors taken outside.</summary>
    public Formula ReducedSquareRoot()
    {
        var outside = new Formula(
            Math.Sqrt(Math.Abs(Number)),
            Factors.Where(each => each.Factor.Value > 0).Select(each => (each.Factor, each.Power / 2))
        );
        return IsZero || AsFraction(outside.Number) is (var above, _) && !IsShort(above)
            ? SquareRoot()
            : outside * (this / outside.Raised(2)).SquareRoot();
    }

    public bool Holds(Symbol symbol) => Array.Exists(Factors, each => each.Factor.Holds(symbol));

    public Formula Substitute(Symbol symbol, Formula value) =>
        Holds(symbol)
            ? Factors.Aggregate((Formula)Number, (product, each) => product * each.Factor.Substitute(symbol, value).Raised(each.Power))
            : this;

    public Printed Print(Notation notation)
    {
        (double above, double below) = AsFraction(Math.Abs(Number));
        Printed[] Side(int sign, double number) =>
            [
                .. Digits(number) == 1 ? [] : new[] { notation.Number(Digits(number)) },
                .. Factors
                    .Where(each => sign * each.Power > 0)
                    .OrderBy(each => each.Factor is not Symbol)
                    .Select(each =>
                        Math.Abs(each.Power) == 1
                            ? each.Factor.Print(notation)
                            : notation.Chain(each.Factor.Print(notation), ("^", notation.Number(Math.Abs(each.Power))))
                    ),
            ];
        Printed Product(Printed[] factors) =>
            factors.Length == 0 ? notation.Number(1)
            : factors.Length == 1 ? factors[0]
            : notation.Chain(factors[0], [.. factors.Skip(1).Select(factor => ("*", factor))]);
        (Printed top, Printed[] bottom) = (Product(Side(1, above)), Side(-1, below));
        Printed whole = bottom.Length == 0 ? top : notation.Chain(top, ("/", Product(bottom)));
        return Number < 0 ? notation.Prefix("-", whole) : whole;
    }

    public override string ToString() => Print(Notation.Plain).Text;

    /// <summary>Whether four significant digits give a number exactly.</summary>
    public static bool IsShort(double number) =>
        Math.Abs(double.Parse(number.ToString("g4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) - number)
        <= 1e-12 * Math.Abs(number);

    /// <summary>A number such as 0.428571... as 3 over 7. Any other stays as it is, over 1.</summary>
    public static (double Above, double Below) AsFraction(double number)
    {
        if (!double.IsFinite(number) || IsShort(number))
            return (number, 1);
        for (int below = 1; below <= 1000; below++)
            if (Math.Abs(number * below - Math.Round(number * below)) <= 1e-12 * Math.Abs(number * below))
                return (Math.Round(number * below), below);
        return Digits(1 / number).ToString(CultureInfo.InvariantCulture).Length < 9 ? (1, 1 / number) : (number, 1);
    }

    private static double Digits(double number) =>
        double.Parse(number.ToString("g12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // A sum above the line may hide a factor that stands below it, or the other way round.
    private Formula Cancelled()
    {
        foreach ((Factor factor, int power) in Factors)
            foreach (Sum divisor in Factors.Where(each => each.Power * power < 0).Select(each => each.Factor).OfType<Sum>())
                if (
                    factor is Sum sum
                    && sum.Expanded.Terms.Length > divisor.Expanded.Terms.Length
                    && sum.Expanded.Over(divisor.Expanded) is { } quotient
                )
                    return new Formula(Number, [.. Factors, (sum, -power), (divisor, power)])
                        * Factorisation.Of(quotient, [divisor]).Raised(power);
        return this;
    }

    private int PowerOf(Factor factor) => Array.Find(Factors, each => each.Factor.Key == factor.Key).Power;
}
