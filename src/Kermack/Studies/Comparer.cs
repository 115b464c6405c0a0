using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Network;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Runs;
using Kermack.Sharing;

namespace Kermack.Studies;

/// <summary>Runs each scenario under each way of running, all from one seed, and sets the outcomes side by side.</summary>
internal sealed class Comparer(IProgress<double>? progress, CancellationToken cancellation)
{
    public Comparison Compare(IReadOnlyList<Model> scenarios, IReadOnlyList<RunOptions> ways)
    {
        string Name(Model scenario, RunOptions way)
        {
            string engine =
                way.Engine.Name
                + (way.Dt is { } dt && ways.Count(other => other.Engine == way.Engine) > 1 ? $" dt={Wording.Number(dt)}" : "");
            return ways.Count == 1 ? scenario.Scenario
                : scenarios.Count == 1 ? engine
                : $"{scenario.Scenario} {engine}";
        }
        if (
            ways.SelectMany(way => scenarios.Select(scenario => Name(scenario, way)))
                .GroupBy(name => name)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'{twice.Key}' is in the comparison twice.",
                "Name each scenario, engine or step once."
            );

        // Whatever an engine refuses is found before any of the work.
        long seed = ways.Select(way => way.Seed).FirstOrDefault(given => given is not null) ?? Random.Shared.Next();

        // Every scenario meets the same network, and every engine has the population of one that is read from a file.
        NetworkSource?[] networks =
        [
            .. ways.Select(way => way.Engine == Engine.Network ? NetworkSetup.Read(way.Network, (ulong)(way.Seed ?? seed)) : null),
        ];
        NetworkSource? file = Array.Find(networks, network => network?.File is not null);
        int parts = ways.Count * scenarios.Count,
            part = 0;
        RunSetup[][] setups =
        [
            .. ways.Zip(networks, (way, network) =>
                    way with
                    {
                        Contacts = network ?? file,
                        Seed = way.Engine.IsStochastic ? way.Seed ?? seed : way.Seed,
                        Keep = Keep.Summary,
                        Columns = null,
                        TableSink = null,
                    }
                )
                .Select(way =>
                {
                    // Runs pair only if they take the same steps.
                    if (way.Engine.IsStepwise && way.Dt is null)
                        way = way with { Dt = scenarios.Min(scenario => new RunSetup(scenario, way, null, cancellation).Job.Dt) };
                    return scenarios
                        .Select(scenario => new RunSetup(
                            scenario,
                            way,
                            progress.Part((double)part / parts, (double)++part / parts),
                            cancellation
                        ))
                        .ToArray();
                }),
        ];

        Analyst analyst = AnalystOf(setups[0][0]);
        string compartment = Headline(analyst);
        int? threshold =
            ways.Any(way => way.Engine.IsStochastic) && analyst.Infection.Flows.Count > 0 ? Threshold(analyst, setups[0][0]) : null;
        if (ways[0].Processes is Follower follower)
        {
            foreach (RunSetup setup in setups.SelectMany(row => row))
                Runner.Assist(setup, new Outbreaks(AnalystOf(setup), compartment, threshold));
            follower.Dismiss(cancellation);
        }
        var alternatives = new List<Alternative>();
        foreach (RunSetup[] row in setups)
        {
            double[]? first = null;
            foreach (RunSetup setup in row)
            {
                var outbreaks = new Outbreaks(AnalystOf(setup), compartment, threshold);
                alternatives.Add(outbreaks.Describe(Name(setup.Model, setup.Options), Runner.Run(setup, outbreaks), first));
                first ??= outbreaks.Totals;
            }
        }
        return new Comparison(compartment, threshold, alternatives);
    }

    // The hosts' compartment in which cases cause the most new ones, by what drives the flows; without infection, the first quantity.
    private static string Headline(Analyst analyst)
    {
        CheckedModel model = analyst.Model;
        StratifiedCompartment[] cases =
        [
            .. analyst.Infection.Families.Where(each =>
                each.Members.Any(member => analyst.Infection.IsCase(member.FirstState) && analyst.Populations.IsHost(member.FirstState))
            ),
        ];
        LazyResult<DiseaseFreeLinearisation> invasion = analyst.Figure(() => analyst.Linearisation);
        double Spreads(StratifiedCompartment each) =>
            cases.Length == 1 || invasion.Reason is not null
                ? 0
                : invasion
                    .Value.Events.Where(happening =>
                        happening.By < model.PeopleStates
                        && model.CompartmentOf(happening.By).Cell.Family == each.Name
                        && analyst.Infection.NewCases(happening.Transition) > 0
                    )
                    .Sum(happening => happening.Rate) / each.Members[0].Stages;
        return cases.Reverse().MaxBy(Spreads)?.Name ?? model.Reported.First().Name;
    }

    private Analyst AnalystOf(RunSetup setup) =>
        new(setup.Job.Model.FrozenAt(0), Infection.Of(setup.Model.Checked), setup.Model.Routines, cancellation);

    private int? Threshold(Analyst analyst, RunSetup setup)
    {
        RunResult equations = setup.Model.Run(
            new RunOptions
            {
                Until = setup.Job.Until,
                Keep = Keep.Outcomes,
                Contacts = setup.Options.Contacts,
            },
            null,
            cancellation
        );
        return MinorOutbreak.Threshold(
            analyst,
            MinorOutbreak.FirstCases(analyst) + Outbreaks.Weights(analyst).Sum(each => each.Cases * equations.Cumulative[each.Flow])
        );
    }

    // Each run's peak and infections, and the mean courses of the outbreaks that died out and of those that took off.
    private sealed class Outbreaks(Analyst analyst, string compartment, int? threshold) : IRunObserver
    {
        private readonly List<double> peaks = [],
            times = [],
            totals = [];
        private readonly double firstCases = MinorOutbreak.FirstCases(analyst);
        private readonly (string Flow, int Cases)[] weights = Weights(analyst);
        private double[][] paths = [];
        private (int Peak, int Time, int Course, int Columns, (int Cell, int Cases)[] Flows) cells;

        public double[] Totals => [.. totals];

        /// <summary>The flows that infect hosts, with the cases that each move along them makes.</summary>
        public static (string Flow, int Cases)[] Weights(Analyst analyst) =>
            [
                .. analyst
                    .Model.Transitions.Where(transition =>
                        analyst.Infection.NewCases(transition) > 0
                        && transition.Changes.Any(change =>
                            change.Count > 0 && analyst.Infection.IsCase(change.State) && analyst.Populations.IsHost(change.State)
                        )
                    )
                    .Select(transition => (analyst.Model.Flows[transition.Flow].Name, analyst.Infection.NewCases(transition)))
                    .Distinct(),
            ];

        public void Begin(Job job)
        {
            int column = job.Peaks.Index().First(each => each.Item.Name == compartment).Index;
            paths = [new double[job.RowTimes.Length], new double[job.RowTimes.Length]];
            Dictionary<string, int> finals = job
                .Finals.Index()
                .Skip(job.Peaks.Count)
                .ToDictionary(each => each.Item.Name, each => each.Index);
            (int, int)[] flows = Array.ConvertAll(weights, each => (job.FirstFinal + finals[each.Flow], each.Cases));
            cells = (job.FirstPeak + column, job.FirstPeakTime + column, column, job.Columns.Count, flows);
        }

        // The courses that are reported count whole people, so summing them block by block rounds nothing.
        public void Pack(ResultBlock block, Packer into)
        {
            double[] total =
            [
                .. Enumerable.Range(0, block.Count).Select(run => cells.Flows.Sum(each => each.Cases * block[each.Cell][run])),
            ];
            double[][] sums = Array.ConvertAll(paths, path => new double[path.Length]);
            for (int row = 0; row < sums[0].Length; row++)
            {
                ReadOnlySpan<double> course = block[row * cells.Columns + cells.Course];
                for (int run = 0; run < total.Length; run++)
                    sums[IsMajor(total[run]) ? 1 : 0][row] += course[run];
            }
            into.Whole(block.Count).Numbers(block[cells.Peak]).Numbers(block[cells.Time]).Numbers(total).Numbers(sums[0]).Numbers(sums[1]);
        }

        public void PackSubtotal(Packer into) =>
            into.Whole(totals.Count).Numbers([.. peaks]).Numbers([.. times]).Numbers([.. totals]).Numbers(paths[0]).Numbers(paths[1]);

        public void Take(Unpacker from)
        {
            int runs = (int)from.Whole();
            peaks.AddRange(from.Numbers(runs));
            times.AddRange(from.Numbers(runs));
            totals.AddRange(from.Numbers(runs));
            foreach (double[] path in paths)
                foreach ((int row, double sum) in from.Numbers(path.Length).Index())
                    path[row] += sum;
        }

        public Alternative Describe(string name, RunResult result, double[]? firstTotals)
        {
            bool sampled = result.Engine.IsStochastic,
                splits = sampled && threshold is not null && weights.Length > 0;
            if (result.Engine == Engine.Master)
                totals.Add(weights.Sum(each => each.Cases * result.Cumulative[each.Flow]));
            Interval? Mean(IEnumerable<double> values) =>
                values.ToArray() switch
                {
                    [] => null,
                    [double only] when !sampled => new Interval(only, only, only),
                    var all => Interval.OfMean(all),
                };
            int major = totals.Count(IsMajor),
                minor = totals.Count - major;
            return new Alternative(name, result)
            {
                Peak = Mean(peaks),
                PeakTime = Mean(times),
                Total = weights.Length == 0 ? null : Mean(totals),
                Averted =
                    weights.Length == 0 || firstTotals is null ? null : Mean(firstTotals.Zip(totals, (before, after) => before - after)),
                DiedEarly = splits ? Wilson(minor, totals.Count) : null,
                SizeIfMajor = splits ? Mean(totals.Where(IsMajor).Select(total => firstCases + total)) : null,
                MinorPath = splits && minor > 0 ? [.. paths[0].Select(sum => sum / minor)] : null,
                MajorPath = splits && major > 0 ? [.. paths[1].Select(sum => sum / major)] : null,
            };
        }

        // Unlike the normal interval, Wilson's stays honest when next to no run dies out.
        private static Interval Wilson(int count, int of)
        {
            const double Z = Interval.Z95;
            double centre = (count + Z * Z / 2) / (of + Z * Z),
                margin = Z * Math.Sqrt(count * (1 - (double)count / of) + Z * Z / 4) / (of + Z * Z);
            return new Interval((double)count / of, count == 0 ? 0 : centre - margin, count == of ? 1 : centre + margin);
        }

        private bool IsMajor(double total) => firstCases + total > threshold;
    }
}
