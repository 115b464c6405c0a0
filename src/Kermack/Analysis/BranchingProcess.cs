using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// The chance that an infection escapes early extinction. While cases are few they act independently, as a branching process
/// with a type for each infected state. A variable is continuous, so what it causes is a Poisson number of cases.
/// </summary>
internal static class BranchingProcess
{
    public static double OutbreakProbability(CheckedModel model, DiseaseFreeLinearisation linearisation, double[] start)
    {
        if (!linearisation.Spreads)
            return 0;
        double[] survival = Survival(model, linearisation);
        double logExtinction = linearisation
            .States.Index()
            .Where(each => start[each.Item] > 0)
            .Sum(each =>
                each.Item < model.PeopleStates
                    ? LogOfComplement(survival[each.Index], Rounding.Nearest(start[each.Item]))
                    : -survival[each.Index] * start[each.Item]
            );
        return Complement(logExtinction);
    }

    // count × log(1 - p), and 1 - exp(x), which keep their digits just above the threshold.
    private static double LogOfComplement(double p, double count) =>
        count == 0 ? 0
        : p >= 1 ? double.NegativeInfinity
        : count * LaneMath<OneLane>.Log1P(new(-p)).Value;

    private static double Complement(double log) => log < -700 ? 1 : 0 - LaneMath<OneLane>.ExpM1OfModerate(new(log)).Value;

    /// <summary>
    /// For people, the chance that one founds a line that lasts. For a variable, the expected number of such lines from one unit.
    /// The equations are concave, so Newton's method from certainty descends to the largest solution, which is the true one.
    /// </summary>
    private static double[] Survival(CheckedModel model, DiseaseFreeLinearisation linearisation)
    {
        int n = linearisation.States.Length,
            people = linearisation.States.Count(state => state < model.PeopleStates);
        Dictionary<int, int> index = linearisation.States.Index().ToDictionary(each => each.Item, each => each.Index);
        Term[] Offspring(IEnumerable<Term> changes) =>
            [
                .. changes
                    .Where(term => index.ContainsKey(term.State))
                    .GroupBy(term => index[term.State])
                    .Select(terms => new Term(terms.Key, terms.Sum(term => term.Count)))
                    .Where(term => term.Count > 0),
            ];
        (int By, double Rate, Term[] Offspring)[] events =
        [
            .. (linearisation.IsSmall ? linearisation.Events : linearisation.DirectEvents).Select(each =>
                (
                    index[each.By],
                    each.Rate,
                    Offspring(each.Transition.Changes.Concat(each.By < model.PeopleStates ? [new Term(each.By, 1)] : []))
                )
            ),
        ];
        SharedEvents Numbered(SharedSum sum) =>
            new(
                [.. sum.Terms.Select(term => (index[term.State], term.Weight))],
                [.. sum.Readers.Select(reader => (reader.Rate, Offspring(reader.Transition.Changes)))]
            );
        double[] p = [.. Enumerable.Range(0, n).Select(i => i < people ? 1.0 : 0)],
            step = new double[n];
        if (!linearisation.IsSmall)
            return people == n
                ? Iterate(p, events, [.. linearisation.SharedSums.Select(Numbered)])
                : throw new NoSuchFigureException("With variables, the branching process is solved for up to 200 kinds of case.");
        var lu = new DenseLu(n);
        double[,] slopes = linearisation.Slopes.Dense();
        for (int round = 0; round < 200; round++)
        {
            Array.Clear(lu.Matrix);
            Array.Clear(step);
            foreach ((int by, double rate, Term[] offspring) in events)
            {
                step[by] +=
                    rate * (Complement(offspring.Sum(term => LogOfComplement(p[term.State], term.Count))) - (by < people ? p[by] : 0));
                if (by < people)
                    lu.Matrix[by * n + by] -= rate;
                foreach (Term term in offspring)
                    lu.Matrix[by * n + term.State] +=
                        rate
                        * term.Count
                        * Math.Exp(offspring.Sum(other => LogOfComplement(p[other.State], other.Count - (other == term ? 1 : 0))));
            }
            for (int variable = people; variable < n; variable++)
            {
                for (int by = 0; by < n; by++)
                {
                    double sheds = slopes[variable, by],
                        unlucky = by < people ? 1 - p[by] : 1;
                    step[by] += unlucky * sheds * p[variable];
                    lu.Matrix[by * n + variable] += unlucky * sheds;
                    if (by < people)
                        lu.Matrix[by * n + by] -= sheds * p[variable];
                }
            }

            // The first round only brings the variables into line with certainty.
            for (int i = 0; i < people && round == 0; i++)
            {
                Array.Clear(lu.Matrix, i * n, n);
                (lu.Matrix[i * n + i], step[i]) = (1, 0);
            }
            if (!lu.Factor())
                break;
            lu.Solve(step);
            if (step.Zip(p).Any(each => !(each.Second - each.First > -1e-9)))
                break;
            for (int i = 0; i < n; i++)
                p[i] = Math.Clamp(p[i] - step[i], 0, i < people ? 1 : double.MaxValue);
            if (round > 0 && step.Zip(p).All(each => Math.Abs(each.First) <= 1e-12 * each.Second + 1e-15))
                return p;
        }
        throw new NoSuchFigureException("The branching process has no finite solution, as when a variable grows by itself.");
    }

    // Too many types for Newton's method. Each round looks one event further, and descends to the same solution.
    private static double[] Iterate(double[] p, (int By, double Rate, Term[] Offspring)[] events, SharedEvents[] shared)
    {
        double[] totals = new double[p.Length];
        foreach ((int by, double rate, _) in events)
            totals[by] += rate;
        double[] sharedRates = [.. shared.Select(sum => sum.Events.Sum(each => each.Rate))];
        foreach ((SharedEvents sum, double rate) in shared.Zip(sharedRates))
            foreach ((int by, double weight) in sum.Causes)
                totals[by] += weight * rate;
        for (int round = 0; round < 20_000; round++)
        {
            double[] next = new double[p.Length];
            foreach ((int by, double rate, Term[] offspring) in events)
                next[by] += rate / totals[by] * AnySurvives(offspring, p);
            foreach ((SharedEvents sum, double rate) in shared.Zip(sharedRates))
            {
                // The line lasts through the new cases, or else through the case that caused them.
                double lasting = 0;
                foreach ((double each, Term[] offspring) in sum.Events)
                    lasting += each * AnySurvives(offspring, p);
                foreach ((int by, double weight) in sum.Causes)
                    next[by] += weight / totals[by] * (lasting + (rate - lasting) * p[by]);
            }
            if (next.Zip(p).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-13))
                return next;
            p = next;
        }
        throw new NoSuchFigureException("The branching process of so many groups is too near its threshold to settle.");
    }

    private static double AnySurvives(Term[] offspring, double[] p)
    {
        double survives = 0;
        foreach (Term term in offspring)
            for (int each = 0; each < term.Count; each++)
                survives += (1 - survives) * p[term.State];
        return survives;
    }

    /// <summary>Infections that each of many types causes, at their rates times that type's weight.</summary>
    private sealed record SharedEvents((int By, double Weight)[] Causes, (double Rate, Term[] Offspring)[] Events);
}
