namespace Kermack.Numerics;

/// <summary>A matrix of rank one, held as a sparse column times a sparse row. The values of a repeated index add up.</summary>
internal sealed record OuterProduct((int Index, double Value)[] Column, (int Index, double Value)[] Row)
{
    public bool IsZero => Column.Length == 0 || Row.Length == 0;

    public IEnumerable<(int Row, int Column, double Value)> Entries =>
        Column.SelectMany(down => Row.Select(across => (down.Index, across.Index, down.Value * across.Value)));

    public OuterProduct Transposed() => new(Row, Column);

    public OuterProduct Scaled(double factor) => this with { Column = [.. Column.Select(each => (each.Index, factor * each.Value))] };

    /// <summary>The rows and columns of some indices, which rise.</summary>
    public OuterProduct Part(int[] kept)
    {
        (int, double)[] Kept((int Index, double Value)[] vector) =>
            [.. vector.Select(each => (Index: Array.BinarySearch(kept, each.Index), each.Value)).Where(each => each.Index >= 0)];
        return new(Kept(Column), Kept(Row));
    }

    /// <summary>Adds this matrix times a vector to a sum.</summary>
    public void AddTimes(double[] vector, double[] sum)
    {
        double factor = 0;
        foreach ((int index, double value) in Row)
            factor += value * vector[index];
        foreach ((int index, double value) in Column)
            sum[index] += value * factor;
    }
}
