namespace Kermack.Models;

/// <summary>Finds the parts of formulas that many others read, such as a total over all groups.</summary>
internal static class SharedNodes
{
    /// <summary>The nodes that move during a run and are arguments of at least so many others.</summary>
    public static List<Expr> Of(IEnumerable<Expr> formulas, int fewestReaders)
    {
        var readers = new Dictionary<Expr, int>();
        var shared = new List<Expr>();
        foreach (Expr node in Graph.Nodes(formulas, stopsAt: node => node.IsHeld).Where(node => !node.IsHeld))
            foreach (Expr? argument in (ReadOnlySpan<Expr?>)[node.A, node.B, node.C])
                if (argument is { IsHeld: false } && (readers[argument] = readers.GetValueOrDefault(argument) + 1) == fewestReaders)
                    shared.Add(argument);
        return shared;
    }
}
