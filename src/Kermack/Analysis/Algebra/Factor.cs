using Kermack.Language.Printing;

namespace Kermack.Analysis;

/// <summary>What a <see cref="Formula"/> multiplies together.</summary>
/// <param name="Key">Equal for equal factors, however they are written.</param>
/// <param name="Value">Its value at the model's parameters.</param>
internal abstract record Factor(string Key, double Value)
{
    public abstract Printed Print(Notation notation);

    public abstract Formula Substitute(Symbol symbol, Formula value);

    public abstract bool Holds(Symbol symbol);
}

/// <summary>A parameter, or a count at the disease-free state.</summary>
internal sealed record Symbol(string Name, double Value, bool IsState = false) : Factor(IsState ? Name + "*" : Name, Value)
{
    public override Printed Print(Notation notation) =>
        new(notation == Notation.Plain ? Key : IsState ? $"{{{Typeset(Name, notation)}}}^{{*}}" : Typeset(Name, notation));

    /// <summary>A name such as <c>risk[child]</c>, whose labels become a subscript in LaTeX.</summary>
    public static string Typeset(string name, Notation notation) =>
        notation != Notation.Plain && name.Split('[', 2) is [var family, var labels]
            ? $"{{{notation.Name(family)}}}_{{{notation.Words(labels[..^1])}}}"
            : notation.Name(name);

    public override Formula Substitute(Symbol symbol, Formula value) => Holds(symbol) ? value : Formula.Of(this);

    public override bool Holds(Symbol symbol) => symbol.Key == Key;
}

/// <summary>A function that the algebra does not look into, or else the operator ^, or + for terms that are kept apart.</summary>
internal sealed record FunctionCall(string Function, Formula[] Arguments, double Value)
    : Factor($"{Function}({string.Join(", ", Arguments.AsEnumerable())})", Value)
{
    public override Printed Print(Notation notation) =>
        Function is "^" or "+"
            ? notation.Chain(Arguments[0].Print(notation), [.. Arguments.Skip(1).Select(argument => (Function, argument.Print(notation)))])
            : notation.Call(Function, [.. Arguments.Select(argument => argument.Print(notation))]);

    public override Formula Substitute(Symbol symbol, Formula value) =>
        Formula.Of(new FunctionCall(Function, [.. Arguments.Select(argument => argument.Substitute(symbol, value))], Value));

    public override bool Holds(Symbol symbol) => Array.Exists(Arguments, argument => argument.Holds(symbol));
}

/// <summary>A polynomial that was not factorised, with the terms in which it reads best.</summary>
internal sealed record Sum(Polynomial Expanded, Formula[] Terms) : Factor($"({Expanded})", Terms.Sum(term => term.Value))
{
    public override Printed Print(Notation notation) =>
        notation.Chain(
            Terms[0].Print(notation),
            [.. Terms.Skip(1).Select(term => term.Number < 0 ? ("-", (-1 * term).Print(notation)) : ("+", term.Print(notation)))]
        );

    public override Formula Substitute(Symbol symbol, Formula value) =>
        Holds(symbol) ? Terms.Aggregate((Formula)0, (sum, term) => sum + term.Substitute(symbol, value)) : Formula.Of(this);

    public override bool Holds(Symbol symbol) => Array.Exists(Terms, term => term.Holds(symbol));
}
