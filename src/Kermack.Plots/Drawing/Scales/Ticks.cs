namespace Kermack.Plots.Drawing.Scales;

/// <summary>The context is a second line, such as the year under a day.</summary>
internal sealed record Tick(double Value, string Label, string Context = "");

internal static class Ticks
{
    /// <summary>The finest round ticks that have the room they ask for along an axis of this length.</summary>
    public static Tick[] Choose(Scale scale, float length, Func<Tick, float> room)
    {
        IEnumerable<Tick[]> choices = DateTicks.Suit(scale) ? DateTicks.Choices(scale) : NumberTicks.Choices(scale);
        Tick[] chosen = [];
        foreach (Tick[] ticks in choices)
        {
            // One tick gives no scale, so crowding is better, as long as the labels stay apart.
            if (ticks.Length < 2 && chosen.Length > 0)
                return Fit(chosen, 0.8f) || ticks.Length == 0 ? chosen : ticks;
            chosen = ticks;
            if (ticks.Length > 0 && Fit(ticks, 1))
                break;
        }
        return chosen;

        bool Fit(Tick[] ticks, float share) =>
            ticks
                .Zip(ticks.Skip(1))
                .All(pair =>
                    (scale.Fraction(pair.Second.Value) - scale.Fraction(pair.First.Value)) * length
                    >= share * (room(pair.First) + room(pair.Second)) / 2
                );
    }
}
