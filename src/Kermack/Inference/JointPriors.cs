using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>
/// Refuses a prior or a range that reads an estimated value. Both are worked out once, before the fit, so they would stay at the
/// starting value and give a wrong answer.
/// </summary>
/// <param name="model">A model in which each estimated value has a leaf of its own.</param>
/// <param name="estimated">The names of those values.</param>
internal sealed class JointPriors(CheckedModel model, IEnumerable<string> estimated)
{
    private readonly Dictionary<int, string> names = estimated.ToDictionary(name => model.StartOf(name)!.Index);

    /// <summary>A range may read its own parameter, as <c>beta=beta/2..2*beta</c> does, since that can only mean the starting value.</summary>
    public void RefuseInRange(string name, Expr[] ends, SourceSpan? place)
    {
        if (EstimatesIn(ends).FirstOrDefault(other => other != name) is { } read)
            throw new InputException(
                ErrorCode.Unsupported,
                place,
                $"The range of '{name}' reads '{read}', which is estimated too. A range cannot follow another estimate.",
                $"Give '{name}' a range of numbers. To keep it below '{read}', estimate a share from 0 to 1 and multiply '{read}' by it."
            );
    }

    public void RefuseInPrior(ParameterInfo parameter)
    {
        if (EstimatesIn(parameter.Prior!.Arguments).FirstOrDefault() is { } read)
            throw new InputException(
                ErrorCode.Unsupported,
                parameter.Place,
                $"The prior of '{parameter.Name}' reads '{read}', which is estimated too. Joint priors are not supported.",
                $"Estimate a parameter with a prior of numbers, such as z ~ normal(0, 1), and define '{parameter.Name}' from z and '{read}'."
            );
    }

    private IEnumerable<string> EstimatesIn(IEnumerable<Expr> formulas) =>
        Graph.Nodes(formulas).Where(node => node.Op == Op.Parameter && names.ContainsKey(node.Index)).Select(node => names[node.Index]);
}
