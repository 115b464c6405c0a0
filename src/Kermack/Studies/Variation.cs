using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack;

/// <summary>A parameter or starting count, and the values that a study gives it. Immutable.</summary>
public sealed class Variation
{
    private const int DefaultCount = 50;

    private readonly double[]? listed;
    private readonly (double Low, double High)? range;
    private readonly int? count;

    private Variation(string name, double[]? listed, (double, double)? range, int? count)
    {
        ArgumentNullException.ThrowIfNull(name);
        (Name, this.listed, this.range, this.count) = (Setting.Canonical(name), listed, range, count);
        if (listed is [] || count < 1 || !(listed ?? [this.range?.Low ?? 0, this.range?.High ?? 0]).All(double.IsFinite))
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'{name}' needs at least one value, and all must be finite.",
                "For example: R0=1..4:31 or R0=1,2,4"
            );
    }

    /// <summary>The name of the parameter or compartment.</summary>
    public string Name { get; }

    /// <summary>Over the range that the model gives the parameter. A sweep takes so many even steps, by default 50.</summary>
    public static Variation Of(string name, int? count = null) => new(name, null, null, count);

    /// <summary>Between two values, both included. A sweep takes so many even steps, by default 50.</summary>
    public static Variation Between(string name, double low, double high, int? count = null) => new(name, null, (low, high), count);

    /// <summary>Just these values, for a sweep.</summary>
    public static Variation Among(string name, params IEnumerable<double> values) => new(name, [.. values], null, null);

    /// <summary>The ends, lower first.</summary>
    internal (double Low, double High) Range(Model model)
    {
        if (HasSteps)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'{Name}' needs a range here, not a list or a number of steps.",
                $"Write {Name}=LOW..HIGH, or just {Name} for the model's range."
            );
        (double first, double last) = Ends(model);
        return first != last
            ? (Math.Min(first, last), Math.Max(first, last))
            : throw new InputException(
                ErrorCode.BadOption,
                null,
                $"The range of '{Name}' is the single value {Wording.Number(first)}.",
                $"Give a wider one: {Name}=LOW..HIGH"
            );
    }

    /// <summary>Whether its values, or their number, were given.</summary>
    internal bool HasSteps => listed is not null || count is not null;

    internal long Count => listed?.Length ?? count ?? DefaultCount;

    /// <summary>A number of stages takes whole values, unless the steps were asked for.</summary>
    internal double[] Values(Model model, bool whole)
    {
        if (listed is not null)
            return listed;
        (double low, double high) = Ends(model);
        int steps = (int)Count - 1;
        IEnumerable<double> even = Enumerable
            .Range(0, steps + 1)
            .Select(i =>
                i == 0 ? low
                : i == steps ? high
                : Numerics.Rounding.Tidy(low + (high - low) * i / steps)
            );
        return [.. whole && count is null ? even.Select(Numerics.Rounding.Nearest).Distinct() : even];
    }

    private (double, double) Ends(Model model) =>
        range
        ?? (
            model.Parameters.FirstOrDefault(parameter => parameter.Name == model.Checked.ParameterNamed(Name)?.Name)
                is { Low: { } low, High: { } high }
                ? (low, high)
                : throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"'{Name}' has no range.",
                    $"Give one, as in {Name}=1..10, or add 'in 1 .. 10' to the parameter in the model."
                )
        );
}
