namespace Kermack.Data;

/// <summary>A column of a result table. Cells are computed when they are asked for, so a big table needs no copy.</summary>
internal abstract class TableColumn(string name)
{
    public string Name { get; } = name;

    public static TableColumn Number(string name, Func<int, double> cell) => new NumberColumn(name, cell);

    public static TableColumn Whole(string name, Func<int, long> cell) => new WholeColumn(name, cell);

    public static TableColumn Text(string name, Func<int, string> cell) => new TextColumn(name, cell);

    public static TableColumn Date(string name, Func<int, DateTime> cell, bool withTime) => new DateColumn(name, cell, withTime);

    /// <summary>Whether the cells of the other could follow these in one file.</summary>
    public virtual bool Matches(TableColumn other) => other.Name == Name && other.GetType() == GetType();

    internal sealed class NumberColumn(string name, Func<int, double> cell) : TableColumn(name)
    {
        public double this[int row] => cell(row);
    }

    internal sealed class WholeColumn(string name, Func<int, long> cell) : TableColumn(name)
    {
        public long this[int row] => cell(row);
    }

    internal sealed class TextColumn(string name, Func<int, string> cell) : TableColumn(name)
    {
        public string this[int row] => cell(row);
    }

    internal sealed class DateColumn(string name, Func<int, DateTime> cell, bool withTime) : TableColumn(name)
    {
        public bool WithTime { get; } = withTime;

        // Dates come from floating-point times, and a hair before midnight must not become the day before.
        public DateTime this[int row]
        {
            get
            {
                const long Step = TimeSpan.TicksPerMillisecond;
                var rounded = new DateTime(Math.Min(cell(row).Ticks + Step / 2, DateTime.MaxValue.Ticks) / Step * Step);
                return WithTime ? rounded : rounded.Date;
            }
        }

        public override bool Matches(TableColumn other) => base.Matches(other) && ((DateColumn)other).WithTime == WithTime;
    }
}
