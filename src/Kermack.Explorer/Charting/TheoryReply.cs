using Kermack.Diagnostics;
using Kermack.Explorer.Serving;
using Kermack.Language.Printing;
using Kermack.Models;

namespace Kermack.Explorer.Charting;

/// <summary>What follows the curves, so that a slider never waits for it: the equations, the figures of <c>analyse</c> and R over time.</summary>
internal static class TheoryReply
{
    private const int LongestEquations = 50_000,
        MostCouplings = 500_000;

    public static void Send(Workspace workspace, ResolvedRequest scene, Reply reply)
    {
        reply.Send(new { Equations = EquationsOf(scene.Model) });
        if (Couplings(scene.Model.Checked, scene.Infection) > MostCouplings)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                "Too many groups bear on each other for the page: use 'kermack analyse'.",
                "The curves do not need these figures."
            );
        reply.Send(new { Figures = workspace.Analysts.Pass(() => FiguresOf(scene, reply.Cancellation), reply.Cancellation) });
        reply.Send(
            new { Reproduction = workspace.Analysts.Pass(() => ReproductionCourse.Of(scene, reply.Cancellation), reply.Cancellation) }
        );
    }

    // About how many entries the next-generation matrix has, judged by the middle one of each flow's cells.
    private static long Couplings(CheckedModel model, Infection infection) =>
        model
            .Transitions.GroupBy(transition => model.Flows[transition.Flow].Cell.Family)
            .Sum(flow =>
                (long)flow.Count()
                * Graph.Nodes(flow.ElementAt(flow.Count() / 2).Rate).Count(node => node.Op == Op.State && infection.Carries(node.Index))
            );

    private static object FiguresOf(ResolvedRequest scene, CancellationToken cancellation)
    {
        Theory theory = scene.Model.Analyse(0, cancellation);
        return new
        {
            theory.R0,
            theory.R0Formula,
            theory.DoublingTime,
            theory.FinalSize,
            theory.HerdImmunity,
            theory.OutbreakProbability,
            theory.Reasons,
            theory.Notes,
            HasTimeline = scene.Model.Checked.Timeline.Count > 0,
        };
    }

    private static object EquationsOf(Model model)
    {
        try
        {
            return Equations.Latex(model) is { Length: <= LongestEquations } latex
                ? new { Latex = latex }
                : new { Reason = "The equations are too long to show here. 'kermack check --equations' prints them." };
        }
        catch (InputException refusal)
        {
            return new { Reason = refusal.Diagnostics[0].Message };
        }
    }
}
