using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>
/// What is known of a value's dimension, as a power of time. A bare number fits any.
/// A count fits any by itself, but leaves a product's dimension known.
/// </summary>
internal readonly record struct Dimension(double? Power, bool IsNeutral = false)
{
    public static readonly Dimension Any = new(null),
        Neutral = new(null, true),
        Plain = new(0),
        Time = new(1),
        Rate = new(-1);

    public bool Fits(Dimension other) => Power is null || other.Power is null || Math.Abs(Power.Value - other.Power.Value) < 1e-9;

    /// <summary>The dimension of a sum or a choice of two values that fit.</summary>
    public Dimension Join(Dimension other) =>
        Power is not null ? this
        : other.Power is not null ? other
        : IsNeutral && other.IsNeutral ? Neutral
        : Any;

    public Dimension Times(Dimension other) =>
        IsNeutral ? other
        : other.IsNeutral ? this
        : new(Power + other.Power);

    public Dimension Raised(double exponent) => this with { Power = Power * exponent };

    public override string ToString() =>
        Power switch
        {
            1 => "a length of time",
            -1 => "a rate",
            0 or null => "a plain number",
            double power => $"a time to the power {Wording.Number(power)}",
        };
}

/// <summary>A checked expression. It varies if it names time, a count, a variable or an input.</summary>
internal sealed record TypedExpression(Models.Expr Value, Dimension Dimension, bool Varies = false)
{
    /// <summary>False if an error lies anywhere behind it. Its value is then a stand-in, which no check may judge.</summary>
    public bool IsSound { get; init; } = true;

    /// <summary>Whether it is a number with no unit. Zero needs none.</summary>
    public bool IsBare => Dimension.Power is null && Value is { Op: Models.Op.Constant, Value: not 0 };

    /// <summary>Stands in for what could not be checked, and sets off no further errors.</summary>
    public static readonly TypedExpression Unknown = new(Models.Expr.One, Dimension.Any) { IsSound = false };
}
