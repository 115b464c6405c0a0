namespace Kermack.Language.Printing;

/// <summary>Writes a line of the timeline again, with its formulas in some notation.</summary>
internal static class TimelineText
{
    public static string Line(TimelineStatement line, Notation notation, Func<Syntax, string> formula) =>
        Timing(line.Timing, notation, formula)
        + line switch
        {
            MoveStatement move => notation.Words(": move ")
                + formula(move.Amount)
                + notation.Words(move.IsShare ? " of " : " from ")
                + formula(move.Source)
                + notation.Words(" to ")
                + formula(move.Target),
            SetStatement set => notation.Words(": set ")
                + string.Join(
                    notation.Words(", "),
                    set.Items.Select(item => formula(item.Target) + notation.Words(" to ") + formula(item.Value))
                ),
            _ => notation.Words(": ") + Change((ChangeStatement)line, notation, formula),
        };

    public static string Timing(TimingSyntax timing, Notation notation, Func<Syntax, string> formula) =>
        notation.Words(timing.Keyword + " ")
        + (timing.Period is null ? "" : formula(timing.Period) + notation.Words(" from "))
        + formula(timing.First)
        + (timing.Last is null ? "" : notation.Words(timing.Keyword == "when" ? " until " : " to ") + formula(timing.Last));

    private static string Change(ChangeStatement change, Notation notation, Func<Syntax, string> formula) =>
        $"{formula(change.Parameter)} {notation.Symbol(change.Multiplies ? "*=" : "=")} {formula(change.Value)}";
}
