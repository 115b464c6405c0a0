namespace Kermack.Data;

/// <summary>A series to read: an observation, and for a grouped one its label in each group.</summary>
internal sealed record SeriesRequest(string Name, IReadOnlyList<(Group Group, int Label)> Cell)
{
    public bool IsCount { get; init; }

    /// <summary>Whether each value is what happened during its row's interval, and not a level at the row's time.</summary>
    public bool IsIncidence { get; init; }

    /// <summary>"cases", or "cases[child]".</summary>
    public string Title => Cell.Count == 0 ? Name : $"{Name}[{string.Join(", ", Cell.Select(each => each.Group.Labels[each.Label]))}]";
}

/// <summary>A model's date at t = 0, if it has one, and the days in its unit of time.</summary>
internal sealed record TimeAxis(DateOnly? Start, double UnitDays)
{
    /// <summary>Where the interval that ends at a time begins, for a file whose one row cannot say.</summary>
    public Func<double, double>? IntervalStart { get; init; }
}

/// <summary>Observed series on a model's time axis.</summary>
/// <param name="Times">Ascending, in the model's unit.</param>
/// <param name="IntervalStarts">Where each row's reporting interval begins. The first may be negative.</param>
/// <param name="Values">By request and then by row. NaN is missing.</param>
/// <param name="Lines">The line of each row in the file.</param>
/// <param name="Path">The file.</param>
/// <param name="Description">How it was read, with no full stop.</param>
/// <param name="Origin">
/// The date at t = 0: the model's start, or the one that the data imply. Null if the times are numbers, and if rows only
/// hours apart imply a start that is not a midnight.
/// </param>
internal sealed record CaseData(
    double[] Times,
    double[] IntervalStarts,
    double[][] Values,
    int[] Lines,
    string Path,
    string Description,
    DateOnly? Origin = null
)
{
    /// <summary>How the file's weeks were numbered, if its times are weeks.</summary>
    public WeekNumbering? Weeks { get; init; }
}
