namespace Kermack.Language;

/// <summary>Interval arithmetic on written formulas: bounds that a value cannot leave.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static readonly Interval Anything = new(double.NegativeInfinity, double.PositiveInfinity),
        NotNegative = new(0, double.PositiveInfinity),
        ZeroToOne = new(0, 1);

    public static Interval Point(double value) => new(value, value);

    /// <summary>The value of a formula that is made of numbers alone.</summary>
    public static double? Constant(Syntax formula) => Of(formula, _ => null) is var bounds && bounds.Low == bounds.High ? bounds.Low : null;

    /// <param name="formula">What to bound.</param>
    /// <param name="known">The bounds of names and units, and of any other part that the caller knows better. Otherwise null.</param>
    public static Interval Of(Syntax formula, Func<Syntax, Interval?> known)
    {
        Interval Part(Syntax part) => DeepRecursion.Call(() => Of(part, known));
        Interval bounds =
            known(formula)
            ?? formula switch
            {
                NumberSyntax number => Point(number.Value),
                PrefixSyntax { Operator: "-" } negation => Part(negation.Operand).Negated,
                PrefixSyntax not => Point(1).Plus(Part(not.Operand).Truth.Negated),
                ChainSyntax chain => Chain(chain, Part),
                TableSyntax table => table.Children.Select(Part).Aggregate((all, next) => all.Hull(next)),
                CallSyntax { Arguments.Count: > 0 } call => Call(call.Function.Name, [.. call.Arguments.Select(Part)]),
                _ => Anything,
            };
        return bounds.Low <= bounds.High ? bounds : Anything;
    }

    private Interval Negated => new(-High, -Low);

    private Interval Truth => new(Low > 0 || High < 0 ? 1 : 0, Low == 0 && High == 0 ? 0 : 1);

    public Interval Reciprocal =>
        Low >= 0 ? new(1 / Math.Abs(High), 1 / Math.Abs(Low))
        : High <= 0 ? Negated.Reciprocal.Negated
        : Anything;

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public Interval Times(Interval other)
    {
        static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
        double[] corners = [Product(Low, other.Low), Product(Low, other.High), Product(High, other.Low), Product(High, other.High)];
        return new(corners.Min(), corners.Max());
    }

    // 1 - 0.9 - 0.1 is nothing, though in binary it is just below zero.
    private Interval Plus(Interval other)
    {
        static double Sum(double a, double b) => Math.Abs(a + b) < 1e-14 * Math.Abs(a) ? 0 : a + b;
        return new(Sum(Low, other.Low), Sum(High, other.High));
    }

    private Interval Rising(Func<double, double> function) => new(function(Low), function(High));

    private static Interval Chain(ChainSyntax chain, Func<Syntax, Interval> of)
    {
        Interval result = of(chain.First),
            previous = result;
        foreach ((int at, Link link) in chain.Rest.Index())
        {
            Interval next = of(link.Operand);
            result = link.Operator switch
            {
                "+" => result.Plus(next),
                "-" => result.Plus(next.Negated),
                "*" => result.Times(next),
                "/" => result.Times(next.Reciprocal),
                "^" => Power(result, next),
                "and" => result.Truth.Times(next.Truth),
                "or" => result.Truth.Plus(next.Truth).Truth,
                _ => (at == 0 ? Point(1) : result).Times(Compare(link.Operator, previous, next)),
            };
            previous = next;
        }
        return result;
    }

    private static Interval Compare(string op, Interval a, Interval b) =>
        op switch
        {
            "<" => new(a.High < b.Low ? 1 : 0, a.Low < b.High ? 1 : 0),
            "<=" => new(a.High <= b.Low ? 1 : 0, a.Low <= b.High ? 1 : 0),
            ">" => Compare("<", b, a),
            ">=" => Compare("<=", b, a),
            "==" => Compare("<=", a, b).Times(Compare("<=", b, a)),
            _ => Point(1).Plus(Compare("==", a, b).Negated),
        };

    private static Interval Power(Interval x, Interval exponent)
    {
        bool isWhole = exponent.Low == exponent.High && double.IsInteger(exponent.Low);
        if (x.Low < 0 && isWhole && !double.IsEvenInteger(exponent.Low))
            return exponent.Low > 0 ? x.Rising(value => Math.Pow(value, exponent.Low)) : Anything;
        if (x.Low < 0 && !isWhole)
            return Anything;
        Interval size = Call("abs", [x]);
        Interval To(double power) => Point(Math.Pow(size.Low, power)).Hull(Point(Math.Pow(size.High, power)));
        return To(exponent.Low).Hull(To(exponent.High));
    }

    private static Interval Call(string function, Interval[] arguments)
    {
        Interval x = arguments[0];
        return function switch
        {
            "exp" => x.Rising(Math.Exp),
            "log" => x.Rising(value => Math.Log(Math.Max(0, value))),
            "sqrt" => x.Rising(value => Math.Sqrt(Math.Max(0, value))),
            "floor" => x.Rising(Math.Floor),
            "ceil" => x.Rising(Math.Ceiling),
            "round" => x.Rising(value => Math.Round(value, MidpointRounding.AwayFromZero)),
            "abs" => new(Math.Max(0, Math.Max(x.Low, -x.High)), Math.Max(-x.Low, x.High)),
            "sin" or "cos" => new(-1, 1),
            "min" => new(arguments.Min(each => each.Low), arguments.Min(each => each.High)),
            "max" => new(arguments.Max(each => each.Low), arguments.Max(each => each.High)),
            "if" when arguments is [_, var then, var otherwise] => x.Truth switch
            {
                { Low: 1 } => then,
                { High: 0 } => otherwise,
                _ => then.Hull(otherwise),
            },
            "sum" => arguments[^1].Times(NotNegative),
            "cumulative" or "stage" => NotNegative,
            _ => Anything,
        };
    }
}
