using static Kermack.Tests.Sbml.Xml;

namespace Kermack.Tests.Sbml;

/// <summary>Random reactions, against SBML's equations stepped by the classical Runge-Kutta rule.</summary>
public class RandomNetworkTests
{
    private const double End = 3;

    private static readonly (string Formula, Func<double, double, double, double> Value)[] Laws =
    [
        ("(times 0.7 X)", (x, _, _) => 0.7 * x),
        ("0.6", (_, _, _) => 0.6),
        ("(times 0.2 Y)", (_, y, _) => 0.2 * y),
        ("(times 0.1 X Y)", (x, y, _) => 0.1 * x * y),
        ("(minus X (times 0.5 Y))", (x, y, _) => x - 0.5 * y),
        ("(minus (times 0.3 X) 0.4)", (x, _, _) => 0.3 * x - 0.4),
        ("(divide X (plus 1 (power X 2)))", (x, _, _) => x / (1 + x * x)),
        ("(times X (cos $time))", (x, _, t) => x * System.Math.Cos(t)),
        ("(times X Y 0.2 (sin (times 2 $time)))", (x, y, t) => x * y * 0.2 * System.Math.Sin(2 * t)),
        ("(times -0.3 Y)", (_, y, _) => -0.3 * y),
        ("(sin X)", (x, _, _) => System.Math.Sin(x)),
    ];

    [Fact]
    public void The_answer_is_right_or_the_run_stops()
    {
        var random = new Random(1927);
        (int withFlows, int stopped) = (0, 0);
        for (int trial = 0; trial < Cases(200); trial++)
        {
            double[] start = [.. Enumerable.Range(0, 4).Select(_ => random.Next(4) * 0.75)];
            var reactions = Enumerable
                .Range(0, random.Next(1, 4))
                .Select(_ =>
                    (X: random.Next(4), Y: random.Next(4), Takes: random.Next(3), Gives: random.Next(3), Law: random.Next(Laws.Length))
                )
                .ToArray();
            Model model = Import([
                .. start.Select((amount, i) => Species($"S{i}", amount)),
                .. reactions.Select(
                    (each, i) =>
                        Reaction(
                            $"r{i}",
                            $"{each.Takes} S{each.X} {(random.Next(2) == 0 ? "=" : "->")} {each.Gives} S{each.Y}",
                            Laws[each.Law].Formula.Replace("X", $"S{each.X}").Replace("Y", $"S{each.Y}")
                        )
                ),
            ]);
            double[] expected = Solve(start, (state, time) =>
            {
                double[] slopes = new double[state.Length];
                foreach ((int x, int y, int takes, int gives, int law) in reactions)
                {
                    double rate = Laws[law].Value(state[x], state[y], time);
                    slopes[x] -= takes * rate;
                    slopes[y] += gives * rate;
                }
                return slopes;
            });
            if (!expected.All(value => System.Math.Abs(value) < 100))
                continue;
            try
            {
                Table got = model
                    .Run(
                        new RunOptions
                        {
                            Until = End,
                            Columns = "S0, S1, S2, S3",
                            Atol = 1e-10,
                        }
                    )
                    .Table;
                foreach ((int i, double value) in expected.Index())
                    Assert.True(System.Math.Abs(got.Numbers($"S{i}")[^1] - value) < 1e-4, $"S{i} is not {value} in\n{model.Text}");
                withFlows += model.Flows.Count > 0 ? 1 : 0;
            }
            catch (ComputationException failure) when (failure.Diagnostics[0].Code == "K701")
            {
                stopped++;
            }
        }
        Assert.InRange(withFlows, Cases(200) / 5, Cases(200));
        Assert.InRange(stopped, 0, Cases(200) / 10);
    }

    private static double[] Solve(double[] state, Func<double[], double, double[]> slopes)
    {
        const int Steps = 600;
        const double H = End / Steps;
        for (int step = 0; step < Steps; step++)
        {
            double[] Along(double[] direction, double length) =>
                slopes([.. state.Zip(direction, (x, d) => x + length * d)], step * H + length);
            double[] a = slopes(state, step * H),
                b = Along(a, H / 2),
                c = Along(b, H / 2),
                d = Along(c, H);
            state = [.. state.Select((x, i) => x + H / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]))];
        }
        return state;
    }
}
