using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>
/// An initial assignment reads everything at t = 0, but a parameter may not read what varies, and follows what the timeline changes.
/// So whatever varies and is read by a parameter gets a parameter for its own starting value.
/// </summary>
internal static class StartingValues
{
    public static void Freeze(SbmlModel model, Values values, IEnumerable<SbmlSymbol> parameters)
    {
        var starts = new OrderedDictionary<SbmlSymbol, SbmlSymbol>();
        Expr StartOf(SbmlSymbol symbol)
        {
            if (starts.TryGetValue(symbol, out SbmlSymbol? start))
                return start.Leaf;
            starts[symbol] = start = model.Add($"{symbol.Id}_start", SymbolKind.Helper, symbol.Element);
            (start.Start, start.Remark) = (symbol.Definition, $"{symbol.Id} at t = 0");
            values.Learn(start);
            return start.Leaf;
        }
        MemoizedVisitor<Expr> frozen = Graph.Rewriter(node =>
            node.Op == Op.Time ? Expr.Zero
            : node.Op == Op.State && !values.IsConstant(node) ? StartOf(model[node])
            : node
        );
        foreach (SbmlSymbol parameter in parameters.ToArray())
            parameter.Start = frozen[parameter.Start!];
        for (int i = 0; i < starts.Count; i++)
        {
            (SbmlSymbol symbol, SbmlSymbol start) = starts.GetAt(i);
            start.Start = frozen[start.Start!];
            if (symbol.Rule is null)
                symbol.Start = start.Leaf;
        }
    }
}
