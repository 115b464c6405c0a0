using Kermack.Diagnostics;

namespace Kermack.Data;

/// <summary>The value of --from or --to: a number, or the first and last second of a day, week or month.</summary>
internal sealed record TimeLimit(string Flag, string Text, bool IsDate, double First, double Last)
{
    public static TimeLimit? Parse(string? text, string flag, DataOptions options, WeekNumbering? weeks = null)
    {
        if (text is null)
            return null;
        text = text.Trim();
        bool isNumber = NumberText.TryParse(text, DecimalMark.Point, out double number);
        bool isCompact = text is ['1' or '2', _, _, _, _, _, _, _] || (weeks is not null && text.Length == 6);
        if ((!isNumber || isCompact) && DateReader.TryParse(text, weeks is not null && isNumber, out WrittenDate date))
        {
            if (date.IsWholeWeek && (weeks ?? options.Weeks) is { } numbering)
                date = date.Numbered(numbering) ?? date;
            DateOrder[] orders = options.DateOrder is { } order ? [order] : [DateOrder.DayFirst, DateOrder.MonthFirst];
            if (orders.Select(date.In).OfType<DateTimeOffset>().Distinct().ToArray() is [var moment])
            {
                double first = DistinctTimes.Seconds(moment.DateTime);
                return new TimeLimit(
                    flag,
                    text,
                    true,
                    first,
                    text.Contains(':') ? first : first + (date.DaysToEnd + 1) * DistinctTimes.Day - 1
                );
            }
        }
        return isNumber
            ? new TimeLimit(flag, text, false, number, number)
            : throw new InputException(
                ErrorCode.BadOption,
                null,
                $"{flag} is '{text}', which is not a number or one date.",
                "Give a date as year-month-day, like 2020-04-03, or a time as a plain number."
            );
    }
}
