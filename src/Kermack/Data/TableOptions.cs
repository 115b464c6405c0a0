namespace Kermack.Data;

/// <summary>What a user can say about a table when the file leaves it open. Null means "work it out".</summary>
internal sealed record TableOptions
{
    /// <summary>The name of a workbook's sheet, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The name or number of a text file's code page.</summary>
    public string? Encoding { get; init; }

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The flag that sets <see cref="DateOrder"/>, for errors to offer. Null where there is none, as in a model's input.</summary>
    public string? DateOrderFlag { get; init; }

    /// <summary>The flag that sets <see cref="DecimalMark"/>, likewise.</summary>
    public string? DecimalMarkFlag { get; init; }

    /// <summary>The flag that names the column of times, likewise.</summary>
    public string? TimeFlag { get; init; }
}
