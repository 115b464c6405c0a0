using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Ensembles;
using Kermack.Language;
using Kermack.Models;
using Kermack.Plots.Runs;
using Kermack.Runs;

namespace Kermack.Cli.Running;

/// <summary>A run's result for people: what ran, a chart, and the numbers that sum it up.</summary>
internal sealed class RunReport(RunResult result)
{
    public const int ChartRows = 60;

    private const int MostQuantities = 32,
        MostFlows = 16,
        MostLines = 24,
        MostPeaks = 5,
        MostSpells = 3,
        MostNamesInTitle = 6;

    private readonly RunSetup setup = result.Setup;
    private readonly CheckedModel model = result.Setup.Job.Model;
    private readonly Infection infection = Infection.Of(result.Setup.Job.Model);
    private readonly List<string> omitted = [];

    private Clock Clock => model.Clock;

    // The compartments' groups have a table of their own.
    private IEnumerable<Quantity> Totals => model.Reported.Except(model.GroupCounts);

    private bool IsMaster => result.Engine == Engine.Master;

    public string Write(RunCurves curves)
    {
        List<string> parts = [Heading.Of(setup.Model, RunHeading.Span(result), RunHeading.Method(result)), Chart(curves.Course(ChartRows))];
        if (IsMaster)
            parts.AddRange(DistributionTable(), HighestMeans());
        else if (result.Runs > 1)
            parts.Add(EnsembleTable());
        else
            parts.AddRange(PathTable(), FlowTable(), model.Timeline.Count > 0 ? Timeline() : "");
        parts.Add(new GroupTable(result, infection, Count).Write());
        if (omitted.Count > 0)
            parts.Add(Prose.Wrap($"Not shown: {Wording.List(omitted)}. --json has them all."));
        return Prose.Paragraphs(parts);
    }

    private string Chart(RunCourse course)
    {
        List<Quantity> columns = setup.Columns();
        int[] charted = Charted();
        Spread[][] parts = [.. charted.Select(course.Over)];
        double[] Total(Func<Spread, double> statistic) =>
            [.. Enumerable.Range(0, course.Times.Count).Select(row => parts.Sum(part => statistic(part[row])))];

        string name =
            charted.Length > MostNamesInTitle ? "All the infected" : string.Join(" + ", charted.Select(column => columns[column].Name));
        var chart = new TextChart(course.Times, Total(spread => IsMaster ? spread.Mean : spread.Median), Clock.Unit.Plural)
        {
            Upper = result.HasSpread ? Total(spread => spread.Q975) : null,
            Format = Format(columns[charted[0]]),
        };
        string key =
            IsMaster ? ": the mean (█), and the level that it is under with a chance of 97.5% (░)"
            : result.Runs > 1 ? ": the median (█), and the level that 97.5% of runs are under (░)"
            : "";
        return $"{Prose.Printable(name)}{key}\n{chart}";
    }

    /// <summary>The columns whose sum is charted. Quantiles do not add up, so an ensemble shows the largest alone.</summary>
    private int[] Charted()
    {
        if (setup.Options.Columns is not null || model.Families.Count == 0)
            return [0];
        int[] all = [.. Enumerable.Range(0, model.Families.Count)],
            columns = [.. all.Where(i => infection.Families.Contains(model.Families[i]))];
        double Rise(int column) => result.Height(column) - result.Course!.Over(column)[0].Mean;
        return columns.Length == 0 ? [all.MaxBy(Rise)]
            : result.HasSpread ? [columns.MaxBy(column => result.Height(column))]
            : columns;
    }

    private string PathTable()
    {
        var table = new TextTable();
        table.Add("", "Peak", Heading.When(Clock), Clock.Start is null ? "" : "Date", "At the end");
        foreach (Quantity quantity in First(Totals, MostQuantities, "compartments and outputs"))
        {
            (Func<double, string> format, double time) = (Format(quantity), result.PeakTime[quantity.Name]);
            table.Add(
                quantity.Name,
                format(result.Peak[quantity.Name]),
                Readable.Number(time),
                Readable.Date(Clock, time),
                format(result.Final[quantity.Name])
            );
        }
        return table.ToString();
    }

    private string FlowTable()
    {
        if (model.Flows.Count == 0)
            return "";
        static string Side(IReadOnlyList<PartySyntax> parties) =>
            parties.Count == 0
                ? "none"
                : string.Join(
                    " + ",
                    parties.Select(party => (party.Count == 1 ? "" : $"{Readable.Number(party.Count)} ") + party.Name.Name)
                );
        var table = new TextTable(textColumns: 2);
        table.Add("", "", "Moved in all");
        foreach (FlowStatement flow in First(setup.Model.Variant.Statements.OfType<FlowStatement>(), MostFlows, "flows"))
            table.Add(flow.Name, $"{Side(flow.Sources)} → {Side(flow.Targets)}", Count(result.Cumulative[flow.Name]));
        return table.ToString();
    }

    private string EnsembleTable()
    {
        var table = new TextTable();
        Outcomes[] statistics =
        [
            new(result.Peak, result.PeakTime, result.Final, result.Cumulative),
            result.Median!,
            result.Q025!,
            result.Q975!,
        ];
        void Row(string label, Func<Outcomes, double> value, Func<double, string> format) =>
            table.Add(["  " + label, .. statistics.Select(each => format(value(each)))]);
        void Section(string title) => table.Add(title);

        table.Add("", "Mean", "Median", "2.5%", "97.5%");
        Quantity[] peaked =
        [
            .. Totals.Where(HasPeak).OrderByDescending(quantity => IsInfected(quantity) ? result.Peak[quantity.Name] : -1),
        ];
        if (peaked.Length > 0)
            Section("Peak");
        foreach (Quantity quantity in First(peaked, MostPeaks, "peaks"))
        {
            Row(quantity.Name, each => each.Peak[quantity.Name], Format(quantity));
            Row($"  {Heading.When(Clock)}", each => each.PeakTime[quantity.Name], Readable.Number);
            if (Clock.Start is not null)
                Row("  date", each => each.PeakTime[quantity.Name], time => Readable.Date(Clock, time));
        }
        Section("At the end");
        foreach (Quantity quantity in First(Totals, MostQuantities, "compartments and outputs"))
            Row(quantity.Name, each => each.Final[quantity.Name], Format(quantity));
        if (model.Flows.Count > 0)
            Section("Moved in all");
        foreach (string flow in First(setup.Model.Flows, MostFlows, "flows"))
            Row(flow, each => each.Cumulative[flow], Count);
        return table.ToString();
    }

    private string DistributionTable()
    {
        var table = new TextTable();
        Outcomes[] statistics =
        [
            new(result.Peak, result.PeakTime, result.Final, result.Cumulative),
            result.Sd!,
            result.Median!,
            result.Q025!,
            result.Q975!,
        ];
        string Exact(double value, bool isCount) =>
            isCount && setup.Options.Fractions ? Readable.PrecisePercent(value / setup.Population) : Readable.Precise(value);

        table.Add("", "Mean", "SD", "Median", "2.5%", "97.5%");
        table.Add("At the end");
        foreach (Quantity quantity in First(Totals, MostQuantities, "compartments and outputs"))
            table.Add(["  " + quantity.Name, .. statistics.Select(each => Exact(each.Final[quantity.Name], setup.IsCount(quantity)))]);
        if (model.Flows.Count > 0)
            table.Add("Moved in all");
        foreach (string flow in First(setup.Model.Flows, MostFlows, "flows"))
            table.Add([
                "  " + flow,
                .. statistics.Select(each => each.Cumulative[flow]).Select(value => double.IsNaN(value) ? "" : Exact(value, isCount: true)),
            ]);
        return Prose.Paragraphs(
            table.ToString(),
            result.Sd!.Cumulative.Values.Any(double.IsNaN)
                ? "A flow has only a mean where the counts do not tell how many moved along it."
                : ""
        );
    }

    private string HighestMeans()
    {
        List<Quantity> columns = setup.Columns();
        int column = Charted()[0];
        (double time, double mean) = result.Course!.HighestMean(column);
        return Prose.Wrap(
            $"Among the rows, the mean of {columns[column].Name} is highest {Heading.When(Clock)} {Readable.Number(time)}, at {Format(columns[column])(mean)}. "
                + "That is not the mean peak: peaks belong to single paths, which --engine exact follows."
        );
    }

    // What only falls or only rises peaks at the start or the end, which says nothing new.
    private bool HasPeak(Quantity quantity) =>
        IsInfected(quantity) || (result.Median!.PeakTime[quantity.Name] > 0 && result.Peak[quantity.Name] > result.Final[quantity.Name]);

    private bool IsInfected(Quantity quantity) => infection.Families.Any(compartment => compartment.Name == quantity.Name);

    private string Timeline()
    {
        string Moment(double time) => Clock.Start is null ? $"{Clock.Unit.Singular} {Readable.Number(time)}" : Readable.Date(Clock, time);
        string Describe(InterventionPeriod spell) =>
            spell.Line is Move
                ? Moment(spell.From)
                : $"{Moment(spell.From)} to {(double.IsFinite(spell.To) ? Moment(spell.To) : "the end")}";
        ILookup<TimelineLine, InterventionPeriod> spells = InterventionPeriod.In(result.Course!, model).ToLookup(spell => spell.Line);
        return string.Join(
            '\n',
            First(model.Timeline, MostLines, "lines of the timeline")
                .Select(line =>
                {
                    int more = spells[line].Count() - MostSpells;
                    string[] times =
                    [
                        .. spells[line].Take(MostSpells).Select(Describe),
                        .. more > 0 ? [$"{Readable.Number(more)} more"] : (string[])[],
                    ];
                    return $"{Prose.Printable(line.Label)}\n  {Prose.Wrap(times.Length == 0 ? "never applied" : Wording.List(times), 2)}";
                })
        );
    }

    private Func<double, string> Format(Quantity quantity) => setup.IsCount(quantity) ? Count : Readable.Number;

    private string Count(double people) => setup.Options.Fractions ? Readable.Percent(people / setup.Population) : Readable.Number(people);

    private T[] First<T>(IEnumerable<T> items, int most, string kind)
    {
        T[] all = [.. items];
        if (all.Length <= most + 1)
            return all;
        omitted.Add($"{Readable.Number(all.Length - most)} more {kind}");
        return all[..most];
    }
}
