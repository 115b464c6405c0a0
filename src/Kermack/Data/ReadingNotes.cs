namespace Kermack.Data;

/// <summary>What was decided while reading a table. Cautions are the decisions that a user should check.</summary>
internal sealed class ReadingNotes
{
    private readonly List<string> notes = [];

    public bool HasCautions { get; private set; }

    public void Add(string note)
    {
        if (!notes.Contains(note))
            notes.Add(note);
    }

    public void Caution(string note)
    {
        Add(note);
        HasCautions = true;
    }

    public override string ToString() => string.Join("; ", notes);
}
