namespace Kermack.Explorer;

/// <summary>What the page asks about. Each request carries all of it, so the server remembers nothing of a page.</summary>
internal sealed record PageRequest
{
    /// <summary>A name for the asker. A request cancels an unfinished one on the same route from the same asker.</summary>
    public string Page { get; init; } = "";

    public string Text { get; init; } = "";

    /// <summary>The built-in example that the text began as, or null for the opened file.</summary>
    public string? Example { get; init; }

    public string? Scenario { get; init; }

    /// <summary>The sliders that have been moved, each in the unit that it shows.</summary>
    public Dictionary<string, double> Values { get; init; } = [];

    public string Engine { get; init; } = "ode";

    public int? Runs { get; init; }

    public long? Seed { get; init; }

    public double? Dt { get; init; }

    public double? Until { get; init; }

    public string? Network { get; init; }

    /// <summary>The labels of the group to chart, or null for the totals.</summary>
    public string? Group { get; init; }

    public bool Percent { get; init; }

    /// <summary>The two columns of the phase plane, if that is on screen.</summary>
    public string? Phase { get; init; }

    /// <summary>The key of a data file.</summary>
    public string? Data { get; init; }

    /// <summary>The data's column, where the model observes one thing or nothing.</summary>
    public string? Column { get; init; }

    public string[] Estimate { get; init; } = [];

    /// <summary>What to download: csv, png, svg or epi.</summary>
    public string? Form { get; init; }

    /// <summary>The version of the file that a save means to replace.</summary>
    public string? Version { get; init; }
}
