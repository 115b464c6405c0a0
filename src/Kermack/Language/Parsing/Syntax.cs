using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>An expression as written.</summary>
internal abstract record Syntax(SourceSpan Place)
{
    /// <summary>This expression and all that it contains.</summary>
    public IEnumerable<Syntax> Parts(Func<Syntax, bool>? stopsAt = null)
    {
        var pending = new Stack<Syntax>([this]);
        while (pending.TryPop(out Syntax? part))
        {
            yield return part;
            foreach (Syntax child in stopsAt?.Invoke(part) == true ? [] : part.Children.Reverse())
                pending.Push(child);
        }
    }

    public IEnumerable<Syntax> Children =>
        this switch
        {
            UnitSyntax unit => [unit.Amount],
            PrefixSyntax prefix => [prefix.Operand],
            ChainSyntax chain => [chain.First, .. chain.Rest.Select(link => link.Operand)],
            CallSyntax call => call.Arguments,
            NameSyntax name => name.Subscripts,
            IndexSyntax { Condition: { } condition } => [condition],
            TableSyntax table => table.Rows.SelectMany(row => row),
            _ => [],
        };
}

internal sealed record NumberSyntax(double Value, SourceSpan Place, bool IsPercentage = false) : Syntax(Place);

internal sealed record DateSyntax(DateOnly Date, SourceSpan Place) : Syntax(Place);

internal sealed record NameSyntax(string Name, SourceSpan Place) : Syntax(Place)
{
    /// <summary>What stands in square brackets after it.</summary>
    public IReadOnlyList<Syntax> Subscripts { get; init; } = [];
}

/// <summary>A group's label that is not written as a name.</summary>
internal sealed record LabelSyntax(string Text, SourceSpan Place) : Syntax(Place);

/// <summary><c>a in age</c>, or in a definition just <c>age</c>. In a sum it may have a condition.</summary>
internal sealed record IndexSyntax(string? Name, NameSyntax Group, SourceSpan Place) : Syntax(Place)
{
    public Syntax? Condition { get; init; }
}

/// <summary>Several values, in rows.</summary>
internal sealed record TableSyntax(IReadOnlyList<IReadOnlyList<Syntax>> Rows, SourceSpan Place) : Syntax(Place);

/// <summary>Labels or values that are in a file.</summary>
internal sealed record FileSyntax(string Path, string? Column, Data.TableOptions Options, SourceSpan Place) : Syntax(Place);

internal sealed record UnitSyntax(Syntax Amount, TimeUnit Unit, SourceSpan Place) : Syntax(Place);

/// <summary>A minus sign or <c>not</c>.</summary>
internal sealed record PrefixSyntax(string Operator, Syntax Operand, SourceSpan Place) : Syntax(Place);

/// <summary>Operands joined by operators of one precedence. It is flat, so that a long sum is not a deep one.</summary>
internal sealed record ChainSyntax(Syntax First, IReadOnlyList<ChainOperand> Rest, SourceSpan Place) : Syntax(Place);

internal sealed record ChainOperand(string Operator, Syntax Operand);

internal sealed record CallSyntax(NameSyntax Function, IReadOnlyList<Syntax> Arguments, SourceSpan Place) : Syntax(Place);
