using System.Globalization;
using System.Text;
using Kermack.Numerics;

namespace Kermack.Cli.Text;

/// <summary>A small chart of a curve, as a solid area, with an optional higher curve shaded behind it.</summary>
internal sealed record TextChart(IReadOnlyList<double> Times, double[] Values, string TimeLabel)
{
    private const int Width = 60,
        Height = 7,
        Steps = 8;
    private const string Blocks = " ▁▂▃▄▅▆▇█";

    public double[]? Upper { get; init; }

    public Func<double, string> Format { get; init; } = Readable.Number;

    public override string ToString()
    {
        double[] solid = Resample(Values),
            shaded = Upper is null ? solid : Resample(Upper);
        double top = 0,
            bottom = 0;
        foreach (double value in (double[])[.. Values, .. Upper ?? []])
            if (double.IsFinite(value))
                (top, bottom) = (Math.Max(top, value), Math.Min(bottom, value));

        // A solver's error just below zero is far less than one step of the chart.
        if (-bottom < 1e-4 * top)
            bottom = 0;
        (top, bottom) = top == bottom ? (1, 0) : (RoundUp(top), -RoundUp(-bottom));
        string high = Format(top),
            low = Format(bottom),
            margin = new(' ', Math.Max(high.Length, low.Length));
        int Level(double value) => double.IsFinite(value) ? (int)Math.Round((value - bottom) / (top - bottom) * Height * Steps) : 0;

        var chart = new StringBuilder();
        for (int row = Height - 1; row >= 0; row--)
        {
            var line = new StringBuilder(row == Height - 1 ? high.PadLeft(margin.Length) + " ┤" : margin + " │");
            for (int column = 0; column < Width; column++)
            {
                int fill = Math.Clamp(Level(solid[column]) - row * Steps, 0, Steps),
                    shade = Math.Clamp(Level(shaded[column]) - row * Steps, 0, Steps);
                line.Append(Upper is not null && fill < Steps / 2 && shade >= Steps / 2 && shade - fill >= Steps / 2 ? '░' : Blocks[fill]);
            }
            chart.Append(line.ToString().TrimEnd()).Append('\n');
        }
        (string axis, string labels) = TimeAxis();
        return $"{chart}{low.PadLeft(margin.Length)} {axis}\n{margin} {labels} {TimeLabel}";
    }

    /// <summary>A chart of one line for each curve, all on one scale and one span of time, with the ends of that scale.</summary>
    public static (string[] Strips, double Bottom, double Top) Strips((IReadOnlyList<double> Times, IReadOnlyList<double> Values)[] curves)
    {
        const int StripWidth = 48;
        double[] finite = [0, .. curves.SelectMany(curve => curve.Values).Where(double.IsFinite)];
        (double bottom, double top, double end) = (finite.Min(), finite.Max(), curves.Max(curve => curve.Times[^1]));
        (bottom, top) = top == bottom ? (0, 1) : (-bottom < 1e-4 * top ? 0 : -RoundUp(-bottom), RoundUp(top));
        char Block(double value) =>
            double.IsFinite(value) ? Blocks[Math.Clamp((int)Math.Round((value - bottom) / (top - bottom) * Steps), 0, Steps)] : ' ';
        string Strip(IReadOnlyList<double> times, double[] values)
        {
            int width = Math.Max(1, (int)Math.Round(StripWidth * times[^1] / end));
            return string.Concat(new TextChart(times, values, "").Resample(values, width).Select(Block)).PadRight(StripWidth);
        }
        return ([.. curves.Select(curve => Strip(curve.Times, [.. curve.Values]))], bottom, top);
    }

    // A round limit is not mistaken for the peak, which may fall between rows.
    private static double RoundUp(double value) =>
        value > 1e-300 && Math.Pow(10, Math.Floor(Math.Log10(value)) - 1) is var unit
            ? Rounding.Tidy(Math.Ceiling(value / unit - 1e-6) * unit)
            : value;

    /// <summary>The highest value in each column's stretch of time, so that no spike falls between columns.</summary>
    private double[] Resample(double[] values, int width = Width)
    {
        double[] columns = new double[width];
        for (int column = 0, row = 1; column < width; column++)
        {
            double from = Times[^1] * column / width,
                to = Times[^1] * (column + 1) / width;
            double Between(double time) =>
                double.Lerp(values[row - 1], values[row], (time - Times[row - 1]) / (Times[row] - Times[row - 1]));
            double highest = Between(from);
            for (; row < values.Length - 1 && Times[row] <= to; row++)
                highest = double.MaxNumber(highest, values[row]);
            columns[column] = double.MaxNumber(highest, Between(to));
        }
        return columns;
    }

    private (string Axis, string Labels) TimeAxis()
    {
        const int MostGaps = 6;
        double end = Times[^1],
            power = Math.Pow(10, Math.Floor(Math.Log10(end / MostGaps)));
        double step =
            power
            * (
                end <= MostGaps * power ? 1
                : end <= MostGaps * 2 * power ? 2
                : end <= MostGaps * 5 * power ? 5
                : 10
            );
        char[] axis = ("┼" + new string('─', Width)).ToCharArray();
        string labels = "0";
        for (int tick = 1; tick <= MostGaps && tick * step <= end * (1 + 1e-9); tick++)
        {
            int column = (int)Math.Round(tick * step / end * Width);
            string label = (tick * step).ToString("g6", CultureInfo.InvariantCulture);
            axis[column] = '┬';
            labels = (labels + " ").PadRight(column - label.Length / 2) + label;
        }
        return (new string(axis), labels);
    }
}
