using System.Globalization;

namespace Kermack.Analysis;

/// <summary>A polynomial in symbols and function calls, multiplied out. It tells when two formulas are equal, and when one divides another.</summary>
internal sealed class Polynomial
{
    private const int MostTerms = 300;

    public Polynomial(IEnumerable<Term> terms)
    {
        Terms =
        [
            .. terms
                .GroupBy(term => term.Key)
                .Select(like =>
                    (Sum: like.First().Scaled(like.Sum(term => term.Coefficient)), Size: like.Max(term => Math.Abs(term.Coefficient)))
                )
                .Where(each => !(Math.Abs(each.Sum.Coefficient) <= 1e-12 * each.Size))
                .Select(each => each.Sum)
                .OrderDescending(Comparer<Term>.Create(Lexicographic)),
        ];
        if (Terms.Length > MostTerms)
            throw new NoSuchFigureException("There is no short formula.");
    }

    /// <summary>In lexicographic order, the leading term first.</summary>
    public Term[] Terms { get; }

    public IEnumerable<Factor> Atoms => Terms.SelectMany(term => term.Powers).Select(each => each.Atom).DistinctBy(atom => atom.Key);

    /// <summary>The greatest product of atoms that divides every term.</summary>
    public Term Content => new(1, Terms[0].Powers.Select(each => (each.Atom, Terms.Min(term => term.PowerOf(each.Atom)))));

    public static Polynomial operator +(Polynomial a, Polynomial b) => new(a.Terms.Concat(b.Terms));

    public static Polynomial operator *(Polynomial a, Polynomial b) => new(a.Terms.SelectMany(left => b.Terms.Select(left.Times)));

    public Polynomial Over(Term divisor) => new(Terms.Select(term => term.Times(divisor.Inverse)));

    /// <summary>The quotient, or null if there is a remainder.</summary>
    public Polynomial? Over(Polynomial divisor)
    {
        var quotient = new List<Term>();
        for (Polynomial rest = this; rest.Terms.Length > 0;)
        {
            Term next = rest.Terms[0].Times(divisor.Terms[0].Inverse);
            if (quotient.Count > Terms.Length || next.Powers.Any(each => each.Power < 0))
                return null;
            quotient.Add(next);
            rest = new(rest.Terms.Concat(divisor.Terms.Select(term => term.Times(next.Scaled(-next.Coefficient)))));
        }
        return new(quotient);
    }

    /// <summary>What multiplies one power of an atom.</summary>
    public Polynomial CoefficientOf(Factor atom, int power) =>
        new Polynomial(Terms.Where(term => term.PowerOf(atom) == power)).Over(new Term(1, [(atom, power)]));

    public override string ToString() =>
        string.Join(" + ", Terms.Select(term => string.Create(CultureInfo.InvariantCulture, $"{term.Coefficient:g11} {term.Key}")));

    private static int Lexicographic(Term a, Term b)
    {
        foreach (((Factor Atom, int Power) left, (Factor Atom, int Power) right) in a.Powers.Zip(b.Powers))
        {
            int order = left.Atom.Key == right.Atom.Key ? left.Power - right.Power : string.CompareOrdinal(right.Atom.Key, left.Atom.Key);
            if (order != 0)
                return order;
        }
        return a.Powers.Length - b.Powers.Length;
    }

    /// <summary>A number times powers of atoms.</summary>
    public sealed class Term
    {
        public Term(double coefficient, IEnumerable<(Factor Atom, int Power)> powers)
        {
            (Coefficient, Powers) = (coefficient, Formula.Combined(powers));
            Key = string.Join(' ', Powers.Select(each => string.Create(CultureInfo.InvariantCulture, $"{each.Atom.Key}^{each.Power}")));
        }

        public double Coefficient { get; }

        public (Factor Atom, int Power)[] Powers { get; }

        public string Key { get; }

        public Term Inverse => new(1 / Coefficient, Powers.Select(each => (each.Atom, -each.Power)));

        public int PowerOf(Factor atom) => Array.Find(Powers, each => each.Atom.Key == atom.Key).Power;

        public Term Scaled(double coefficient) => new(coefficient, Powers);

        public Term Times(Term other) => new(Coefficient * other.Coefficient, Powers.Concat(other.Powers));
    }
}
