using Kermack.Models;

namespace Kermack.Analysis;

/// <summary>People who can move among the same compartments, and some of whom can be infected.</summary>
/// <param name="Members">Its own compartments.</param>
/// <param name="Shared">The compartments that it may share with others, such as one R for all, with its part of each.</param>
/// <param name="Susceptible">Its susceptible classes, with the part of the susceptible in each at the start.</param>
/// <param name="IsVector">Whether it only carries the infection between the hosts.</param>
internal sealed record Population(
    IReadOnlyList<Compartment> Members,
    IReadOnlyList<(Compartment Compartment, double Part)> Shared,
    IReadOnlyList<(Compartment Compartment, double Part)> Susceptible,
    bool IsVector
)
{
    public string Name => Susceptible[0].Compartment.Name;

    /// <summary>The compartments of those who have recovered or been vaccinated, with its part of each.</summary>
    public required IReadOnlyList<(Compartment Compartment, double Part)> Immune { get; init; }

    /// <summary>Those, the susceptible and the cases: everyone who counts as susceptible in R0. Larvae and the dead do not.</summary>
    public required IReadOnlyList<(Compartment Compartment, double Part)> Pooled { get; init; }

    public Expr Size(CheckedModel model) =>
        Expr.Sum(
            Members
                .Select(member => model.Start[member.FirstState])
                .Concat(Shared.Select(each => each.Part * model.Start[each.Compartment.FirstState]))
        );
}
