using System.Xml.Linq;
using Kermack.Models;

namespace Kermack.Sbml;

/// <summary>Rates of change. Each is a name while the file is read, and gets its formula once every rule and reaction is known.</summary>
internal sealed class RatesOfChange(SbmlModel model)
{
    private readonly OrderedDictionary<SbmlSymbol, SbmlSymbol> rates = [];
    private readonly HashSet<SbmlSymbol> areRates = [];

    public Expr Of(Expr formula, XElement asker) =>
        Derivative.Along(leaf => leaf.Op == Op.Time ? Expr.One : Of(model[leaf], asker).Leaf)[formula];

    public void Resolve()
    {
        // The rate of a rule calls for the rates of what it reads, which join the list.
        for (int i = 0; i < rates.Count; i++)
        {
            (SbmlSymbol symbol, SbmlSymbol rate) = rates.GetAt(i);
            rate.Rule = symbol.Rule is null ? symbol.Slope ?? Expr.Zero : Of(symbol.Rule, rate.Element);
        }
    }

    private SbmlSymbol Of(SbmlSymbol symbol, XElement asker)
    {
        if (areRates.Contains(symbol))
            throw model.Document.Unsupported(asker, "'rateOf' of a rate of change", "Write the second derivative out as a formula.");
        if (!rates.TryGetValue(symbol, out SbmlSymbol? rate))
        {
            areRates.Add(rates[symbol] = rate = model.Add($"{symbol.Id}_rate", SymbolKind.Helper, asker));
            rate.Remark = $"how fast {symbol.Id} changes";
        }
        return rate;
    }
}
