namespace Kermack.Data;

internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>What a user can say about a table when the file leaves it open. Null means "work it out".</summary>
internal sealed record TableOptions
{
    /// <summary>The name of a workbook's sheet, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The flag that sets <see cref="DateOrder"/>, for errors to offer. Null where there is none, as in a model's input.</summary>
    public string? DateOrderFlag { get; init; }

    /// <summary>The flag that sets <see cref="DecimalMark"/>, likewise.</summary>
    public string? DecimalMarkFlag { get; init; }
}
