using Kermack.Data;
using Kermack.Diagnostics;
using MathNet.Numerics;

namespace Kermack.Inference.Rt;

/// <summary>The chance of each whole number of days from one case to a case that it causes. Day 0 has none.</summary>
internal sealed class SerialInterval
{
    private const int LongestDays = 36_500;
    private readonly double[] weights;

    private SerialInterval(double[] weights)
    {
        this.weights = weights;
        Mean = weights.Index().Sum(day => day.Index * day.Item);
        Sd = Math.Sqrt(weights.Index().Sum(day => Math.Pow(day.Index - Mean, 2) * day.Item));
    }

    public IReadOnlyList<double> Weights => weights;

    public double Mean { get; }

    public double Sd { get; }

    /// <summary>
    /// One day plus a gamma variable, with each interval shared between the two nearest whole days, which keeps the mean.
    /// This is EpiEstim's rule (Cori and colleagues, 2013).
    /// </summary>
    public static SerialInterval Gamma(double mean, double sd)
    {
        if (!(mean > 1 && sd >= 0 && mean + 30 * sd + 30 * sd * sd / (mean - 1) < LongestDays))
        {
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"A serial interval cannot have the mean {Wording.Number(mean)} and the sd {Wording.Number(sd)}.",
                "Both are in days. The mean must be more than 1, and the sd not negative and not far above the mean less 1. "
                    + "For another shape, give a table with --serial-interval."
            );
        }
        double excess = mean - 1,
            shape = Math.Pow(excess / sd, 2),
            scale = sd * sd / excess;
        List<double> weights = [0];
        for (int day = 1; day < LongestDays && Beyond(day - 2) - Beyond(day - 1) > 1e-13; day++)
            weights.Add(Math.Max(0, Beyond(day) - 2 * Beyond(day - 1) + Beyond(day - 2)));
        return new SerialInterval([.. weights]);

        // The mean of max(X - x, 0), whose second difference is the share of a day.
        double Beyond(double x) =>
            x <= 0 || shape > 1e12
                ? Math.Max(0, excess - x)
                : excess * SpecialFunctions.GammaUpperRegularized(shape + 1, x / scale)
                    - x * SpecialFunctions.GammaUpperRegularized(shape, x / scale);
    }

    /// <summary>Reads a column of days and one of probabilities, or the probabilities alone.</summary>
    public static SerialInterval Read(string path, List<Diagnostic> warnings)
    {
        var file = new FileArgument(path, "--serial-interval");
        return ReadingNotes.Keep(notes => Read(DataTable.Read(file.Path, file.Options, notes), warnings));
    }

    private static SerialInterval Read(DataTable table, List<Diagnostic> warnings)
    {
        DataColumn[] columns = [.. table.Columns.Where(column => column.HasNumber)];
        if (columns is [{ IsNamed: false }, { IsNamed: true }, ..])
            columns = columns[1..];
        if (columns.Length is not (1 or 2) || (columns is [var only] && TimeColumn.IsTimeName(only.Name)))
            throw Refuse(
                table.HeaderPlace,
                $"A serial interval needs a column of probabilities and at most one of days, but the columns are {table.ColumnList}."
            );
        if (columns is [var first, var second] && TimeColumn.IsTimeName(second.Name))
            columns = [second, first];

        DataColumn chances = columns[^1];
        double[] values = chances.Numbers();
        if (Array.FindIndex(values, value => value is not >= 0) is >= 0 and int bad)
            throw Refuse(chances.PlaceOf(bad), $"{CellText.Quote(chances[bad])} is not a probability.");
        int[] days = columns.Length == 2 ? ReadDays(columns[0]) : [.. Enumerable.Range(values[0] == 0 ? 0 : 1, values.Length)];
        if (columns.Length == 1)
            table.Notes.Caution($"no column of days, so the first row is taken as day {days[0]}");
        if (Array.IndexOf(days, 0) is >= 0 and int zero && values[zero] > 0)
        {
            throw new InputException(
                ErrorCode.BadSeries,
                chances.PlaceOf(zero),
                "Day 0 has a probability, but this method cannot have a case cause another on the same day.",
                "Add it to day 1 and give day 0 the probability 0. If the first row is meant as day 1, number the days from 1."
            );
        }

        double sum = values.Sum();
        if (sum == 0)
            throw Refuse(table.HeaderPlace, "Every probability is zero.");
        if (Math.Abs(sum - 1) > 0.005)
            table.Notes.Caution($"the probabilities add up to {Wording.Number(sum)}, and are scaled to add up to 1");
        table.ReportCautions(warnings, "The columns day,probability, with probabilities that add up to 1, leave no doubt.");
        double[] weights = new double[days.Max() + 1];
        foreach ((int day, double value) in days.Zip(values))
            weights[day] = value / sum;
        return new SerialInterval(weights);
    }

    /// <summary>The cases before a day, each weighted by its chance of causing a case on that day.</summary>
    public double Infectiousness(double[] cases, int day)
    {
        double sum = 0;
        for (int lag = Math.Min(day, weights.Length - 1); lag > 0; lag--)
            sum += weights[lag] * cases[day - lag];
        return sum;
    }

    /// <summary>The reproduction number under which cases grow at this rate a day (Wallinga and Lipsitch, 2007).</summary>
    public double ReproductionAt(double growth)
    {
        double sum = 0;
        for (int lag = 1; lag < weights.Length; lag++)
            if (weights[lag] > 0)
                sum += weights[lag] * Math.Exp(-growth * lag);
        return 1 / sum;
    }

    /// <summary>The fewest days that hold this share of the intervals.</summary>
    public int Quantile(double share)
    {
        int day = 0;
        for (double sum = 0; sum < share && day + 1 < weights.Length;)
            sum += weights[++day];
        return day;
    }

    private static int[] ReadDays(DataColumn column)
    {
        if (DateReader.NamesWeeks(column.Name) || TimeColumn.DaysIn(column.Name) is not (null or 1))
            throw Refuse(
                column.PlaceOf(0),
                $"The serial interval is given by '{column.Name}', but it must be in days, even for weekly cases."
            );
        double[] days = column.Numbers();
        HashSet<double> seen = [];
        foreach ((int row, double day) in days.Index())
        {
            if (!double.IsInteger(day) || day is < 0 or > LongestDays)
                throw Refuse(column.PlaceOf(row), $"{CellText.Quote(column[row])} is not a whole number of days from 0 to {LongestDays}.");
            if (!seen.Add(day))
                throw Refuse(column.PlaceOf(row), $"Day {Wording.Number(day)} is given twice.");
        }
        return Array.ConvertAll(days, day => (int)day);
    }

    private static InputException Refuse(SourceSpan place, string message) =>
        new(ErrorCode.BadSeries, place, message, "Write the header day,probability and then a row for each day, like 3,0.25.");
}
