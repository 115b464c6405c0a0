using Kermack.Data;

namespace Kermack.Models;

/// <summary>
/// One combination of labels of something that is divided into groups, or the whole of something that is not.
/// A position of <see cref="All"/> stands for every label of its group.
/// </summary>
/// <param name="Family">The name in the model's text.</param>
/// <param name="Axes">The groups that divide it.</param>
/// <param name="Positions">A position in each.</param>
internal sealed record Stratum(string Family, Group[] Axes, int[] Positions)
{
    public const int All = -1;

    /// <summary>As results show it, such as <c>I[child,rome]</c>.</summary>
    public string Name => Labels is { Length: > 0 } labels ? $"{Family}[{labels}]" : Family;

    public string Labels
    {
        get
        {
            string labels = "";
            for (int axis = 0; axis < Axes.Length; axis++)
                if (Positions[axis] != All)
                    labels = labels.Length == 0 ? Axes[axis].Labels[Positions[axis]] : $"{labels},{Axes[axis].Labels[Positions[axis]]}";
            return labels;
        }
    }

    /// <summary>A number that no other cell of the family has.</summary>
    public long Key
    {
        get
        {
            long key = 0;
            for (int axis = 0; axis < Axes.Length; axis++)
                key = key * (Axes[axis].Count + 1) + Positions[axis] + 1;
            return key;
        }
    }

    /// <summary>Its number among single cells, the last group counting fastest.</summary>
    public long Number
    {
        get
        {
            long number = 0;
            for (int axis = 0; axis < Axes.Length; axis++)
                number = number * Axes[axis].Count + Positions[axis];
            return number;
        }
    }

    /// <summary>The first axis that stands for every label, or -1 for a single cell.</summary>
    public int OpenAxis => Array.IndexOf(Positions, All);

    /// <summary>How many single cells it stands for.</summary>
    public double Size
    {
        get
        {
            double size = 1;
            for (int axis = 0; axis < Axes.Length; axis++)
                size *= Positions[axis] == All ? Axes[axis].Count : 1;
            return size;
        }
    }

    public static Stratum Whole(string family, params Group[] axes) => new(family, axes, [.. axes.Select(_ => All)]);

    public Stratum With(int axis, int position)
    {
        int[] positions = [.. Positions];
        positions[axis] = position;
        return this with { Positions = positions };
    }

    /// <summary>The single cells that it stands for, in order.</summary>
    public IEnumerable<Stratum> Singles() =>
        OpenAxis is >= 0 and int axis
            ? Enumerable.Range(0, Axes[axis].Count).SelectMany(position => With(axis, position).Singles())
            : [this];

    public bool Covers(Stratum other)
    {
        for (int axis = 0; axis < Axes.Length; axis++)
            if (Positions[axis] != All && Positions[axis] != other.Positions[axis])
                return false;
        return true;
    }

    /// <summary>The axis here that answers to an axis of other groups: the second use of a group to its second use. -1 if there is none.</summary>
    public int AxisLike(Group[] axes, int axis)
    {
        int earlier = 0;
        for (int before = 0; before < axis; before++)
            earlier += axes[before] == axes[axis] ? 1 : 0;
        for (int own = 0; own < Axes.Length; own++)
            if (Axes[own] == axes[axis] && earlier-- == 0)
                return own;
        return -1;
    }

    /// <summary>The totals that results show beside the single cells: those by each one of several groups, where their names differ.</summary>
    public IEnumerable<Stratum> Margins() =>
        Axes.Length < 2 || Axes.SelectMany(group => group.Labels).Distinct().Count() < Axes.Sum(group => group.Count)
            ? []
            : Axes.SelectMany((group, axis) => Enumerable.Range(0, group.Count).Select(position => With(axis, position)));
}
