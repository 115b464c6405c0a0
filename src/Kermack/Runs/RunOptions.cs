namespace Kermack;

/// <summary>Which table a run keeps.</summary>
public enum Keep
{
    /// <summary>A row for each time of each run: <c>[run,]time[,date]</c>, the columns.</summary>
    Paths,

    /// <summary>A row for each time and column: <c>time[,date],variable,mean,sd,q025,q25,median,q75,q975</c>.</summary>
    Summary,

    /// <summary>A row for each run: its peaks, their times, its final values and its cumulative flows.</summary>
    Outcomes,
}

/// <summary>How to run a model. Times are in the model's unit, and what is left out has a sound default. Immutable.</summary>
public sealed record RunOptions
{
    private readonly Engine engine;
    private readonly Named namesEngine;

    /// <summary>The method. The default is <see cref="Engine.Ode"/>, or <see cref="Engine.Network"/> if there is a <see cref="Network"/>.</summary>
    public Engine Engine
    {
        get => namesEngine.Value || Network is null ? engine : Engine.Network;
        init => (engine, namesEngine) = (value, new Named(true));
    }

    /// <summary>
    /// The contacts of the network engine: the path of an edge list, or one of the generators <c>random:DEGREE</c>,
    /// <c>small-world:DEGREE,REWIRING</c>, <c>scale-free:DEGREE</c> and <c>complete</c>.
    /// </summary>
    public string? Network { get; init; }

    /// <summary>When the run ends. The default is the model's <c>until</c>.</summary>
    public double? Until { get; init; }

    /// <summary>The spacing of rows. The default is 1. There is always a row at the end.</summary>
    public double? Every { get; init; }

    /// <summary>The step of a stepwise engine. By default one is chosen that is small beside the model's rates.</summary>
    public double? Dt { get; init; }

    /// <summary>The solver's relative tolerance. The default is 1e-8.</summary>
    public double? Rtol { get; init; }

    /// <summary>The solver's absolute tolerance. The default is 1e-6 people, scaled down for a model in fractions.</summary>
    public double? Atol { get; init; }

    /// <summary>How many runs a stochastic engine makes. The default is 1,000.</summary>
    public int? Runs { get; init; }

    /// <summary>The seed of a stochastic engine. By default a fresh one is drawn, which the result keeps.</summary>
    public long? Seed { get; init; }

    /// <summary>How many threads to use, which changes no result. The default is one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Which table to keep. The default is the path of a single run, and the summary of many.</summary>
    public Keep? Keep { get; init; }

    /// <summary>Expressions to report in place of the default columns, separated by commas, such as <c>I, I/N, new(infection)</c>.</summary>
    public string? Columns { get; init; }

    /// <summary>Whether the table divides counts by the starting population.</summary>
    public bool Fractions { get; init; }

    /// <summary>The network, once read, so that further runs need not read or build it again. Any engine takes a file's population from it.</summary>
    internal Networks.NetworkSource? Contacts { get; init; }

    /// <summary>Forces a vector width: 64, 128, 256 or 512.</summary>
    internal int? VectorBits { get; init; }

    /// <summary>Takes the table piece by piece and in order, so that the result need not hold it.</summary>
    internal Action<Table>? TableSink { get; init; }

    /// <summary>
    /// Takes rows that were spelled as CSV elsewhere, with an empty table for their columns, in turn with <see cref="TableSink"/>.
    /// </summary>
    internal Action<Table, string>? CsvSink { get; init; }

    /// <summary>Shares the work among ranks, or saves it. On any rank but the first, the work ends as if it were cancelled.</summary>
    internal Sharing.ProcessGroup? Processes { get; init; }

    /// <summary>Whether the path or the summary is wanted in the result even though the table does not need it, as for a figure.</summary>
    internal bool KeepsCourse { get; init; }

    /// <summary>Whether nothing reads a grouped model's rows for its groups or flows, which are nearly all of its columns.</summary>
    internal bool RowsAreOfTotals { get; init; }

    // Options that spell out the default engine are equal to those that leave it out.
    private readonly record struct Named(bool Value)
    {
        public bool Equals(Named other) => true;

        public override int GetHashCode() => 0;
    }
}
