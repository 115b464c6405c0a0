using Kermack.Tests.Groups;

namespace Kermack.Tests.Engines;

public sealed class ManyConditionsTests
{
    [Fact]
    public void Conditions_that_come_true_within_one_step_act_each_at_its_own_time()
    {
        // Each x stops where its line acts. Levels repeat, so some lines act together, and they are not in the order of the lines.
        RunResult result = Grouped
            .Parse(
                """
                until 3|group g = 1 .. 60|compartment A = 1|param speed[g] = 1
                param level[a in g] = 1 + (a * 7 - 23 * floor(a * 7 / 23)) / 100
                variable x[g] = 0|dx[a]/dt = speed[a] * 2 * t, for a in g
                when x[p] > level[p]: speed[p in g] = 0
                """
            )
            .Run();
        for (int a = 1; a <= 60; a++)
            Near.Relative(1 + a * 7 % 23 / 100.0, result.Final[$"x[{a}]"], 1e-10);
    }

    [Fact]
    public void A_condition_that_holds_for_less_than_a_step_is_found_among_many()
    {
        RunResult result = Grouped
            .Parse(
                """
                until 3|group g = 1 .. 40|compartment A = 1|param speed[g] = 1
                variable x[g] = 0|dx[a]/dt = speed[a], for a in g
                when (x[p] - 1 - p / 200) ^ 2 < 1e-6: speed[p in g] = 0
                """
            )
            .Run();
        for (int a = 1; a <= 40; a++)
            Near.Relative(0.999 + a / 200.0, result.Final[$"x[{a}]"], 1e-9);
    }
}
