using Kermack.Engines;

namespace Kermack.Tests.Engines;

public sealed class LongTimelineTests
{
    [Theory, InlineData(1), InlineData(5), InlineData(16), InlineData(37)]
    public void The_tree_of_due_times_agrees_with_a_scan(int lines)
    {
        var random = new Random(lines);
        var due = new DueTimes(lines);
        double[] times = [.. Enumerable.Repeat(double.PositiveInfinity, lines)];
        for (int trial = 0; trial < 2000; trial++)
        {
            (int line, int from, int time) = (random.Next(lines), random.Next(lines + 1), random.Next(10));
            due[line] = times[line] = random.Next(3) == 0 ? double.PositiveInfinity : random.Next(20);
            int first = Array.FindIndex(times, from, each => each <= time);
            Assert.Equal((times.Min(), first < 0 ? lines : first), (due.Earliest, Math.Min(lines, due.FirstDue(from, time))));
        }
    }

    [Theory, InlineData(Engine.Ode), InlineData(Engine.Exact), InlineData(Engine.Binomial), InlineData(Engine.Master)]
    public void Every_engine_follows_a_long_timeline(Engine engine)
    {
        IEnumerable<string> changes = Enumerable.Range(0, 100).Select(day => $"from {day}: rate = {1 + day % 3} / 1000");
        RunResult result = Sim.Run(
            "until 100;param rate = 1;compartment A = 0;flow out: A -> none at rate;on 1: move 50 from none to A;"
                + string.Join(';', changes),
            engine,
            dt: engine == Engine.Binomial ? 1 : null,
            runs: 2000
        );
        Near.Relative(50 * Math.Exp(-0.198), result.Final["A"], engine is Engine.Ode or Engine.Master ? 1e-6 : 0.006);
    }

    [Theory, InlineData(12), InlineData(400)]
    public void Overlapping_changes_and_moves_follow_the_rules_day_by_day(int count)
    {
        const int Days = 100;
        var random = new Random(count);
        (int From, int To, int Value)[] Lines() =>
            [.. random.GetItems([.. Enumerable.Range(0, Days)], count).Select(day => (day, day + random.Next(1, 5), random.Next(2, 9)))];
        var (replacements, factors, moves) = (Lines(), Lines(), Lines());
        string[] text =
        [
            $"until {Days};param unit = 1;param inflow = 3;compartment A = 0;compartment B = 0;flow arrive: none -> A total inflow",
            .. factors.Select(line => $"from {line.From} to {line.To}: inflow *= {line.Value} / 5"),
            .. replacements.Select(line => $"from {line.From} to {line.To}: inflow = {line.Value} * unit"),
            .. moves.Select(line => $"on {line.From}: move {line.Value} * unit from none to B"),
        ];

        // The replacement that started last wins, and of those that started together the one written last.
        double Inflow(int day) =>
            factors
                .Where(line => line.From <= day && day < line.To)
                .Aggregate(
                    replacements
                        .Where(line => line.From <= day && day < line.To)
                        .OrderBy(line => line.From)
                        .Select(line => (double)line.Value)
                        .LastOrDefault(3),
                    (value, line) => value * line.Value / 5
                );
        RunResult result = Sim.Run(string.Join(';', text));
        Near.Relative(Enumerable.Range(0, Days).Sum(Inflow), result.Final["A"], 1e-12);
        Assert.Equal(moves.Sum(line => line.Value), result.Final["B"]);
    }
}
