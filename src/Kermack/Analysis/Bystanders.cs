using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>People who take no part in the epidemic but still count in its denominators.</summary>
internal static class Bystanders
{
    /// <summary>
    /// The model in which every head count that mixes the infected with others, such as N, also counts these people. So does
    /// a remainder such as 1 - I / N, which stands for the susceptible. They are given as numbers in each state.
    /// </summary>
    public static CheckedModel Add(CheckedModel model, Infection infection, double[] people)
    {
        const int Infected = 1,
            Others = 2,
            NotACount = 4,
            Remainder = 8;
        var kinds = new MemoizedVisitor<int>(
            (node, of) =>
                node.Op switch
                {
                    Op.State => node.Index >= model.PeopleStates ? NotACount
                    : infection.Carries(node.Index) ? Infected
                    : Others,
                    Op.Subtract when node.A!.IsHeld && !infection.HasSusceptibles => Remainder | of[node.B!],
                    Op.Divide when node.B!.IsHeld && !infection.HasSusceptibles => of[node.A!],
                    Op.Add or Op.Subtract => of[node.A!] | of[node.B!],
                    Op.Multiply when node.A!.IsHeld || node.B!.IsHeld => of[node.A.IsHeld ? node.B! : node.A],
                    _ => NotACount,
                }
        );
        MemoizedVisitor<double> value = model.At(people),
            withNobody = model.At(new double[people.Length]);
        bool IsMixedCount(Expr node) => kinds[node] is (Infected | Others) or (Remainder | Infected) or (Remainder | Infected | Others);
        return model.WithRates(
            new MemoizedVisitor<Expr>(
                (node, done) => IsMixedCount(node) ? node + (value[node] - withNobody[node]) : Graph.Rebuild(node, done),
                IsMixedCount
            )
        );
    }
}
