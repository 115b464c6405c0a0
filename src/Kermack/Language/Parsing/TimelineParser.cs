using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>The grammar of the timeline's lines.</summary>
internal sealed class TimelineParser(Cursor cursor)
{
    public Statement Line(Token keyword)
    {
        Syntax? period = keyword.Is("every") ? Expression() : null;
        if (period is not null)
            cursor.Expect("from");
        Syntax first = keyword.Is("when") ? Expression() : Moment();
        Syntax? last =
            keyword.Is("when") ? (cursor.Accept("until") ? Expression() : null)
            : !keyword.Is("on") && cursor.Accept("to") ? Moment()
            : null;
        var timing = new TimingSyntax(keyword.Text, first, last, period);
        cursor.Expect(":");

        bool Does(string verb) => cursor.Current.Is(verb) && cursor.Following.Text is not ("=" or "*=" or "[");
        Statement line =
            Does("move") ? Move(timing, keyword.Place)
            : Does("set") ? Set(timing, keyword.Place)
            : Change(timing, keyword.Place);
        cursor.ExpectEnd();
        return line;
    }

    /// <summary>A time. As arithmetic, 30-90 and 9/3/20 are times too, but never the ones that were meant.</summary>
    public Syntax Moment()
    {
        Syntax time = Expression();
        if (time is not ChainSyntax { First: NumberSyntax first } chain || chain.Rest.Any(link => link.Operand is not NumberSyntax))
            return time;
        bool tight = !time.Place.Text.Any(char.IsWhiteSpace);
        if (chain.Rest is [{ Operator: "-", Operand: NumberSyntax second }] && (tight || second.Value > first.Value))
            throw new InputException(
                ErrorCode.Syntax,
                time.Place,
                $"'{time.Place.Text}' is a subtraction, but looks like a period or a month.",
                "Write a period as 'from 30 to 90', a date as 2020-03-09, and a difference as one number."
            );
        if (tight && chain.Rest is [{ Operator: "/" }, { Operator: "/" }] or [{ Operator: "-" }, { Operator: "-" }])
            throw new InputException(
                ErrorCode.BadDate,
                time.Place,
                $"'{time.Place.Text}' looks like a date in another form.",
                "Write it as 2020-03-09. For arithmetic, put spaces between the numbers."
            );
        return time;
    }

    private Syntax Expression() => new ExpressionParser(cursor).Expression();

    private NameSyntax Name(string what) => new ExpressionParser(cursor).Name(what);

    private string LabelSince(Token action) => action.Place.Through(cursor.Previous.Place).Text;

    private MoveStatement Move(TimingSyntax timing, SourceSpan place)
    {
        Token action = cursor.Take();
        Syntax amount = Expression();
        bool isShare = cursor.Accept("of");
        if (!isShare && !cursor.Accept("from"))
            throw cursor.Expected("'of' after a share, or 'from' after a number", "of", "from");
        NameSyntax source = Name("a compartment");
        cursor.Expect("to");
        return new MoveStatement(timing, amount, isShare, source, Name("a compartment"), LabelSince(action), place);
    }

    private SetStatement Set(TimingSyntax timing, SourceSpan place)
    {
        Token action = cursor.Take();
        cursor.Example = "on 30: set W to 0, I to I + 5";
        var items = new List<(NameSyntax, Syntax)>();
        do
        {
            NameSyntax target = Name("a variable or a compartment");
            cursor.Expect("to");
            items.Add((target, new ExpressionParser(cursor).Value()));
        } while (cursor.Accept(","));
        return new SetStatement(timing, items, LabelSince(action), place);
    }

    private ChangeStatement Change(TimingSyntax timing, SourceSpan place)
    {
        Token action = cursor.Current;
        NameSyntax parameter = Name("a parameter, 'move' or 'set'");
        bool multiplies = cursor.Accept("*=");
        if (!multiplies && !cursor.Accept("="))
            throw cursor.Expected("'=' or '*='");
        return new ChangeStatement(timing, parameter, multiplies, new GroupParser(cursor).Values(), LabelSince(action), place);
    }
}
