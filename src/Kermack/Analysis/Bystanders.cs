using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>People who take no part in the epidemic but still count in its denominators.</summary>
internal static class Bystanders
{
    /// <summary>
    /// The model in which every head count that mixes the infected with others, such as N, also counts these people.
    /// They are given as numbers in each state.
    /// </summary>
    public static CheckedModel Add(CheckedModel model, Infection infection, double[] people)
    {
        const int Infected = 1,
            Others = 2,
            NotACount = 4;
        var kinds = new Walk<int>(
            (node, of) =>
                node.Op switch
                {
                    Op.State => node.Index >= model.PeopleStates ? NotACount
                    : infection.Carries(node.Index) ? Infected
                    : Others,
                    Op.Add or Op.Subtract => of[node.A!] | of[node.B!],
                    Op.Multiply when node.A!.IsHeld || node.B!.IsHeld => of[node.A.IsHeld ? node.B! : node.A],
                    _ => NotACount,
                }
        );
        Walk<double> value = model.At(people);
        bool IsMixedCount(Expr node) => kinds[node] == (Infected | Others);
        return model.WithRates(
            new Walk<Expr>((node, done) => IsMixedCount(node) ? node + value[node] : Graph.Rebuild(node, done), IsMixedCount)
        );
    }
}
