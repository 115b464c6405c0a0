namespace Kermack;

/// <summary>An input of a model. Durations and rates are in the model's unit of time. Immutable.</summary>
public sealed class Parameter
{
    internal Parameter(string name, double value, double? low, double? high, string? unit) =>
        (Name, Value, Low, High, Unit) = (name, value, low, high, unit);

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>Its value before any change by the timeline.</summary>
    public double Value { get; }

    /// <summary>The lower end of its range, if it has one.</summary>
    public double? Low { get; }

    /// <summary>The upper end of its range, if it has one.</summary>
    public double? High { get; }

    /// <summary>Its unit, such as <c>days</c> or <c>per day</c>, if the model gives it one.</summary>
    public string? Unit { get; }
}
