namespace Kermack.Language;

/// <summary>Finds where a formula names a group before the first or after the last, under the indices in force.</summary>
internal sealed class GroupEdges(Declarations declarations)
{
    private readonly Indexer indexer = declarations.Indexer;

    /// <summary>Whether any part of a formula names such a group, guarded or not.</summary>
    public bool IsPassed(Syntax formula) => formula.Parts().Any(IsMissing);

    /// <summary>A part that names such a group and that no <c>if</c> on the labels rules out, or null.</summary>
    public Syntax? Unguarded(Syntax formula)
    {
        var pending = new Stack<Syntax>([formula]);
        while (pending.TryPop(out Syntax? part))
        {
            if (IsMissing(part))
                return part;
            if (
                part is CallSyntax { Function.Name: "if", Arguments: [var condition, var then, var otherwise] }
                && Decide(condition) is { } holds
            )
                pending.Push(holds != 0 ? then : otherwise);
            else
                foreach (Syntax child in part.Children)
                    pending.Push(child);
        }
        return null;
    }

    /// <summary>Whether a formula has an <c>if</c> that tests an index and has a missing group in a branch.</summary>
    public bool TriesToGuard(Syntax formula) =>
        formula
            .Parts()
            .Any(part =>
                part is CallSyntax { Function.Name: "if", Arguments: [var condition, _, _] }
                && condition.Parts(stopsAt: each => each is NameSyntax).Any(each => indexer.IndexIn(each) is not null)
                && IsPassed(part)
            );

    private bool IsMissing(Syntax part) =>
        indexer.IndexIn(part) is { } index && (index.Position < 0 || index.Position >= index.Group.Count);

    // Only a condition made of indices, labels and numbers picks its branch before the run.
    private double? Decide(Syntax condition)
    {
        bool IsIndexOrLabel(NameSyntax name)
        {
            for (Binding? index = indexer.Context.Indices; index is not null; index = index.Outer)
                if (index.Name == name.Name || (index.Group.Find(name.Name) is not null && declarations.Find(name.Name) is null))
                    return true;
            return false;
        }
        return condition.Parts().OfType<NameSyntax>().All(IsIndexOrLabel) && !IsPassed(condition)
            ? indexer.Decide(condition, "A condition on groups")
            : null;
    }
}
