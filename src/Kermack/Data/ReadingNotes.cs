namespace Kermack.Data;

/// <summary>What was decided while reading a table. Cautions are the decisions that a user should check.</summary>
internal sealed class ReadingNotes
{
    private readonly List<string> notes = [];

    public HashSet<string> Cautions { get; } = [];

    public bool HasCautions => Cautions.Count > 0;

    /// <summary>Which sheet was read and how to choose another, if the user chose none and there are several.</summary>
    public string? SheetChoice { get; set; }

    /// <summary>Reads a file with new notes. Any error may come from reading the wrong sheet, so it then names the sheets.</summary>
    public static T Keep<T>(Func<ReadingNotes, T> read)
    {
        var notes = new ReadingNotes();
        try
        {
            return read(notes);
        }
        catch (InputException refusal) when (notes.SheetChoice is { } choice)
        {
            throw new InputException([.. refusal.Diagnostics.Select(problem => problem.After(choice))]);
        }
    }

    public void Add(string note, bool isCaution = false)
    {
        if (isCaution)
            Cautions.Add(note);
        if (!notes.Contains(note))
            notes.Add(note);
    }

    public void Caution(string note) => Add(note, isCaution: true);

    public override string ToString() => string.Join("; ", notes);
}
