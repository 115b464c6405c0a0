namespace Kermack.Numerics;

/// <summary>Roots and minima of functions of one number.</summary>
internal static class Roots
{
    /// <summary>
    /// Narrows an interval across which a function changes from positive to not, or back. It is the Illinois method with
    /// halving to guarantee progress, so a jump is located too. The ends come back in the order given.
    /// </summary>
    public static (double First, double Second) Bracket(Func<double, double> function, double first, double second, double precision)
    {
        double atFirst = function(first),
            atSecond = function(second);
        bool firstIsPositive = atFirst > 0;
        for (int trial = 1, lastMoved = 0; Math.Abs(second - first) > precision; trial++)
        {
            double part = atFirst / (atFirst - atSecond),
                margin = precision / 2 / Math.Abs(second - first);
            double middle =
                first
                + (second - first)
                    * (part is >= 0 and <= 1 && (trial < 12 || trial % 2 == 0) ? Math.Min(Math.Max(part, margin), 1 - margin) : 0.5);
            if (middle == first || middle == second)
                middle = (first + second) / 2;
            if (middle == first || middle == second)
                break;
            double value = function(middle);
            if (value > 0 == firstIsPositive)
                (first, atFirst, atSecond, lastMoved) = (middle, value, lastMoved < 0 ? atSecond / 2 : atSecond, -1);
            else
                (second, atSecond, atFirst, lastMoved) = (middle, value, lastMoved > 0 ? atFirst / 2 : atFirst, 1);
        }
        return (first, second);
    }

    /// <summary>Where a function with one dip in an interval is least, by golden sections.</summary>
    public static double Minimum(Func<double, double> function, double low, double high, double precision)
    {
        const double Golden = 0.6180339887498949;
        double left = high - Golden * (high - low),
            right = low + Golden * (high - low),
            atLeft = function(left),
            atRight = function(right);
        while (high - low > precision)
        {
            if (atLeft <= atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                atLeft = function(left = high - Golden * (high - low));
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                atRight = function(right = low + Golden * (high - low));
            }
        }
        return atLeft <= atRight ? left : right;
    }
}
