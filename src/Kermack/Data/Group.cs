namespace Kermack.Data;

/// <summary>A way of dividing people, such as by age, with its labels in order.</summary>
internal sealed class Group(string name, IReadOnlyList<string> labels)
{
    private readonly Dictionary<string, int> positions = labels.Index().ToDictionary(each => each.Item, each => each.Index);

    public string Name => name;

    public IReadOnlyList<string> Labels => labels;

    /// <summary>The labels of the rows that were left out of the group's file as sums. Other files may have them too.</summary>
    public IReadOnlyList<string> Totals { get; init; } = [];

    public int Count => labels.Count;

    /// <summary>The position of a label that is spelt exactly so.</summary>
    public int? Find(string label) => positions.TryGetValue(label, out int position) ? position : null;
}
