using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Studies;

/// <summary>A comparison of two measures. The sign is 1 for "at least", -1 for "at most" and 0 for "equal".</summary>
internal sealed record Target(Syntax Left, Syntax Right, int Sign, bool IsStrict, string Text)
{
    /// <summary>The left side, the right side, and how far the first is above the second.</summary>
    public Syntax[] Measures => [Left, Right, new ChainSyntax(Left, [new ChainOperand("-", Right)], Left.Place)];

    public static Target Parse(string text)
    {
        Syntax syntax = ExpressionParser.Parse(text, "--target");
        return syntax is ChainSyntax { Rest: [{ Operator: "<" or "<=" or ">" or ">=" or "==" } link] } chain
            ? new Target(
                chain.First,
                link.Operand,
                link.Operator[0] switch
                {
                    '<' => -1,
                    '>' => 1,
                    _ => 0,
                },
                link.Operator.Length == 1,
                text.Trim()
            )
            : throw new InputException(
                ErrorCode.BadOption,
                syntax.Place,
                "A target is one comparison, with <=, >= or =.",
                "For example: --target \"peak(I) <= 15000\""
            );
    }

    /// <summary>Which side of the target a gap lies on. For an inequality, true is the side that meets it.</summary>
    public bool Side(double gap) =>
        Sign == 0 ? gap > 0
        : IsStrict ? Sign * gap > 0
        : Sign * gap >= 0;
}

/// <summary>A value that was tried, with the target's two sides and their difference there.</summary>
internal readonly record struct TargetEvaluation(double Value, Estimate Left, Estimate Right, Estimate Gap);
