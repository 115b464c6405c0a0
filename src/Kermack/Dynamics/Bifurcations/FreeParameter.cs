using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Dynamics.Bifurcations;

/// <summary>The parameter or starting count that a diagram varies. It is a leaf of its own, whatever defined it in the text.</summary>
internal sealed class FreeParameter
{
    /// <exception cref="InputException">
    /// There is no such name, it counts stages, or the model is unsound at an end of the range.
    /// </exception>
    public FreeParameter(Model source, string name, double low, double high)
    {
        (Name, Low, High) = (name, low, high);
        Model With(double value) => source.With([Setting.Of(name, value, "--vary")]);
        Model present = With(source.Checked.StartOf(name) is { } now ? ReferenceEvaluator.WithParameters(source.Checked.Values)[now] : low);
        if (present.Checked.Structural.Contains(present.Checked.StartOf(name)!.Index))
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'{name}' decides the number of states, so it cannot change smoothly.",
                $"Compare its values with 'kermack sweep', or draw a diagram for each with --set {name}=VALUE."
            );
        foreach (double end in (double[])[low, high])
        {
            try
            {
                With(end).CheckRatesAtStart();
            }
            catch (ComputationException failure)
            {
                throw new InputException([failure.Diagnostics[0].After($"With {Describe(end)}:")]);
            }
        }

        // The model's structure is read at a value that is unlikely to be special, as zero or a round number may be.
        Model = With(low + 0.381966 * (high - low));
        Leaf = Model.Checked.StartOf(name)!.Index;
    }

    public string Name { get; }
    public double Low { get; }
    public double High { get; }
    public double Span => High - Low;
    public Model Model { get; }
    public int Leaf { get; }

    public bool IsNearEnd(double value) => Math.Min(value - Low, High - value) < 1e-6 * Span;

    public string Describe(double value) => $"{Name} = {Wording.Number(value)}";

    /// <summary>The model at one value.</summary>
    public CheckedModel At(double value) =>
        Model.Checked with
        {
            Values = [.. Model.Checked.Values.Select((each, leaf) => leaf == Leaf ? value : each)],
        };
}
