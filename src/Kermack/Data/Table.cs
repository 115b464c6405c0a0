using System.Collections;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack;

/// <summary>A table of results, with named columns of equal length. Immutable.</summary>
public sealed class Table
{
    internal Table(int rowCount, IReadOnlyList<TableColumn> columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rowCount);
        var seen = new HashSet<string>(StringComparer.Ordinal);
        string[] names = new string[columns.Count];
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = columns[i].Name;
            if (!seen.Add(names[i]))
            {
                throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"The table would have two columns called '{names[i]}'.",
                    "Rename one of them in the model, or choose the columns with --columns, each once."
                );
            }
        }
        RowCount = rowCount;
        Columns = Array.AsReadOnly(names);
        Sources = [.. columns];
    }

    /// <summary>The names of the columns, from left to right.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The number of rows, not counting the header.</summary>
    public int RowCount { get; }

    internal IReadOnlyList<TableColumn> Sources { get; }

    /// <summary>The values of a numeric column. An undefined value is <see cref="double.NaN"/>.</summary>
    /// <param name="column">One of <see cref="Columns"/>.</param>
    /// <exception cref="ArgumentException">There is no such column, or it holds text or dates.</exception>
    public IReadOnlyList<double> Numbers(string column) =>
        Find(column) switch
        {
            TableColumn.NumberColumn numbers => new Cells<double>(RowCount, row => numbers[row]),
            TableColumn.WholeColumn wholes => new Cells<double>(RowCount, row => wholes[row]),
            _ => throw new ArgumentException($"The column '{column}' does not hold numbers. Read it with {nameof(Texts)}.", nameof(column)),
        };

    /// <summary>The cells of any column, spelled as <see cref="WriteCsv"/> spells them but with no quotes or escapes.</summary>
    /// <param name="column">One of <see cref="Columns"/>.</param>
    /// <exception cref="ArgumentException">There is no such column.</exception>
    public IReadOnlyList<string> Texts(string column)
    {
        TableColumn source = Find(column);
        return new Cells<string>(RowCount, row => CsvWriter.Spell(source, row));
    }

    /// <summary>
    /// Writes the header and every row, the same in every locale. Numbers read back exactly, an undefined one is an
    /// empty cell, and text that a spreadsheet would run as a formula starts with an apostrophe.
    /// </summary>
    /// <param name="writer">Where to write. It is left open.</param>
    public void WriteCsv(TextWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        CsvWriter.WriteHeader(this, writer);
        WriteCsvRows(writer);
    }

    /// <summary>Writes the rows with no header, to follow an earlier table of the same columns.</summary>
    internal void WriteCsvRows(TextWriter writer) => CsvWriter.WriteRows(this, writer);

    internal bool HasColumnsOf(Table other) =>
        Sources.Count == other.Sources.Count && Sources.Zip(other.Sources).All(pair => pair.First.Matches(pair.Second));

    private TableColumn Find(string column)
    {
        ArgumentNullException.ThrowIfNull(column);
        return Sources.FirstOrDefault(source => source.Name == column)
            ?? throw new ArgumentException($"There is no column '{column}'. The columns are {Wording.List(Columns)}.", nameof(column));
    }

    private sealed class Cells<T>(int count, Func<int, T> cell) : IReadOnlyList<T>
    {
        public int Count => count;

        public T this[int index] =>
            (uint)index < (uint)count
                ? cell(index)
                : throw new ArgumentOutOfRangeException(nameof(index), index, $"The table has {count} rows.");

        public IEnumerator<T> GetEnumerator() => Enumerable.Range(0, count).Select(cell).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
