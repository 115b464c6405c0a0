using Kermack.Cli.Frame;
using Kermack.Plots.Studies;

namespace Kermack.Cli.Comparing;

/// <summary>How far Euler's steps stray from the equations.</summary>
/// <param name="Euler">The alternative that took the steps.</param>
/// <param name="Error">The largest gap in the compared compartment, over the rows.</param>
/// <param name="Ratio">The error of the step listed before, in the same scenario, over this one.</param>
internal sealed record StepError(Alternative Euler, double Error, double? Ratio)
{
    public static List<StepError> In(Comparison comparison, Terminal terminal)
    {
        List<StepError> errors = [];
        foreach (IGrouping<string, Alternative> scenario in comparison.Alternatives.GroupBy(each => each.Result.Setup.Model.Scenario))
        {
            RunResult? equations = scenario.FirstOrDefault(each => each.Result.Engine == Engine.Ode)?.Result;
            double? before = null;
            foreach (Alternative euler in scenario.Where(each => each.Result.Engine == Engine.Euler && scenario.Count() > 1))
            {
                equations ??= terminal.Simulate(
                    euler.Result.Setup.Model,
                    euler.Result.Setup.Options with
                    {
                        Engine = Engine.Ode,
                        KeepsCourse = true,
                    }
                );
                double error = comparison
                    .MeanOf(euler.Result.Course!)
                    .Zip(comparison.MeanOf(equations.Course!), (stepped, solved) => Math.Abs(stepped - solved))
                    .Max();
                errors.Add(new StepError(euler, error, before / error));
                before = error;
            }
        }
        return errors;
    }
}
