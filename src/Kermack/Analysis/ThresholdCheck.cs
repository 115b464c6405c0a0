using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// Checks a reproduction number against the model itself: it is above 1 exactly when the disease-free state is unstable. The check
/// differentiates the whole equations, so it depends neither on which flows were taken as infections nor on which states as infected.
/// </summary>
internal static class ThresholdCheck
{
    private const int Largest = 250;

    /// <summary>Throws with the reason if the model disagrees.</summary>
    public static void Verify(DiseaseFreeState diseaseFree, Infection infection, double number)
    {
        (CheckedModel model, double[] state) = (diseaseFree.Model, diseaseFree.State);
        string Names(IEnumerable<int> states) => Wording.List(states.Select(model.NameOf).Distinct().Select(name => $"'{name}'"));
        if (number <= 1 && diseaseFree.Cycling.Count > 0)
            throw new NoSuchFigureException(
                $"With no infection, {Names(diseaseFree.Cycling)} cycle around their equilibrium, so the reproduction number there does not decide whether the infection spreads."
            );
        int[] absent = [.. Enumerable.Range(0, model.StateCount).Where(each => state[each] == 0)];
        if (absent.Length > Largest || Math.Abs(number - 1) < 1e-9)
            return;
        double trace = 1e-40 * Math.Max(state.Sum(Math.Abs), 1e-30);
        var solver = new PseudoTransientContinuation(model, model.Slopes(), absent, CancellationToken.None);
        double[,] jacobian = solver.Jacobian(model.At([.. state.Select(value => value == 0 ? trace : value)]));
        double scale = absent.Select((_, i) => Math.Abs(jacobian[i, i])).DefaultIfEmpty().Max();

        // An absent state can only gain from another, so what is negative or of second order is dropped.
        for (int i = 0; i < absent.Length; i++)
            for (int j = 0; j < absent.Length; j++)
                jacobian[i, j] = i == j || jacobian[i, j] > 1e-25 * scale ? jacobian[i, j] : 0;

        // An absent predator may be able to invade too, but only what the infected lead to is their concern.
        HashSet<int> reached = Perron.Reach(
            absent.Length,
            Enumerable.Range(0, absent.Length).Where(i => infection.Carries(absent[i])),
            (from, to) => jacobian[to, from] > 0
        );
        (int[] Members, double Growth) fastest = Perron
            .Classes(jacobian)
            .Where(members =>
                reached.Contains(members[0])
                && (members.Any(i => infection.Carries(absent[i])) || !members.Any(i => diseaseFree.Unsettled.Contains(absent[i])))
            )
            .Select(members => (members, Perron.Of(members, (i, j) => jacobian[i, j]).Root))
            .DefaultIfEmpty(([], 0))
            .MaxBy(each => each.Item2);
        if (number > 1 ? fastest.Growth > 0 : !(fastest.Growth > 1e-12 * scale))
            return;
        throw new NoSuchFigureException(
            number > 1
                ? "The next-generation matrix says that the infection grows, but the equations say that it does not, so the roles are in doubt. Name every infected compartment in an 'infected' line."
                : $"The next-generation matrix says that the infection cannot grow, but {Names(fastest.Members.Select(i => absent[i]))} can grow from a trace. Name every infected compartment in an 'infected' line."
        );
    }
}
