namespace Kermack.Language;

/// <summary>Interval arithmetic on written formulas: bounds that a value cannot leave.</summary>
internal readonly record struct SyntaxBounds(double Low, double High)
{
    public static readonly SyntaxBounds Anything = new(double.NegativeInfinity, double.PositiveInfinity),
        NotNegative = new(0, double.PositiveInfinity),
        ZeroToOne = new(0, 1);

    public static SyntaxBounds Point(double value) => new(value, value);

    /// <summary>The value of a formula that is made of numbers alone.</summary>
    public static double? Constant(Syntax formula) => Of(formula, _ => null) is var bounds && bounds.Low == bounds.High ? bounds.Low : null;

    /// <param name="formula">What to bound.</param>
    /// <param name="known">The bounds of names and units, and of any other part that the caller knows better. Otherwise null.</param>
    public static SyntaxBounds Of(Syntax formula, Func<Syntax, SyntaxBounds?> known)
    {
        SyntaxBounds Part(Syntax part) => DeepRecursion.Call(() => Of(part, known));
        SyntaxBounds bounds =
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

    private SyntaxBounds Negated => new(-High, -Low);

    private SyntaxBounds Truth => new(Low > 0 || High < 0 ? 1 : 0, Low == 0 && High == 0 ? 0 : 1);

    public SyntaxBounds Reciprocal =>
        Low >= 0 ? new(1 / Math.Abs(High), 1 / Math.Abs(Low))
        : High <= 0 ? Negated.Reciprocal.Negated
        : Anything;

    public SyntaxBounds Hull(SyntaxBounds other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public SyntaxBounds Times(SyntaxBounds other)
    {
        static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
        double[] corners = [Product(Low, other.Low), Product(Low, other.High), Product(High, other.Low), Product(High, other.High)];
        return new(corners.Min(), corners.Max());
    }

    // 1 - 0.9 - 0.1 is nothing, though in binary it is just below zero.
    private SyntaxBounds Plus(SyntaxBounds other)
    {
        static double Sum(double a, double b) => Math.Abs(a + b) < 1e-14 * Math.Abs(a) ? 0 : a + b;
        return new(Sum(Low, other.Low), Sum(High, other.High));
    }

    private SyntaxBounds Rising(Func<double, double> function) => new(function(Low), function(High));

    private static SyntaxBounds Chain(ChainSyntax chain, Func<Syntax, SyntaxBounds> of)
    {
        SyntaxBounds result = of(chain.First),
            previous = result;
        foreach ((int at, ChainOperand link) in chain.Rest.Index())
        {
            SyntaxBounds next = of(link.Operand);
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

    private static SyntaxBounds Compare(string op, SyntaxBounds a, SyntaxBounds b) =>
        op switch
        {
            "<" => new(a.High < b.Low ? 1 : 0, a.Low < b.High ? 1 : 0),
            "<=" => new(a.High <= b.Low ? 1 : 0, a.Low <= b.High ? 1 : 0),
            ">" => Compare("<", b, a),
            ">=" => Compare("<=", b, a),
            "==" => Compare("<=", a, b).Times(Compare("<=", b, a)),
            _ => Point(1).Plus(Compare("==", a, b).Negated),
        };

    private static SyntaxBounds Power(SyntaxBounds x, SyntaxBounds exponent)
    {
        bool isWhole = exponent.Low == exponent.High && double.IsInteger(exponent.Low);
        if (x.Low < 0 && isWhole && !double.IsEvenInteger(exponent.Low))
            return exponent.Low > 0 ? x.Rising(value => Math.Pow(value, exponent.Low)) : Anything;
        if (x.Low < 0 && !isWhole)
            return Anything;
        SyntaxBounds size = Call("abs", [x]);
        SyntaxBounds To(double power) => Point(Math.Pow(size.Low, power)).Hull(Point(Math.Pow(size.High, power)));
        return To(exponent.Low).Hull(To(exponent.High));
    }

    private static SyntaxBounds Call(string function, SyntaxBounds[] arguments)
    {
        SyntaxBounds x = arguments[0];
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
