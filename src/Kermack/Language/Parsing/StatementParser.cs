using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>The grammar of each statement.</summary>
internal sealed class StatementParser(Cursor cursor)
{
    private static readonly Dictionary<string, string> Examples = new()
    {
        ["time"] = "time in weeks",
        ["start"] = "start 2020-02-24",
        ["until"] = "until 200 days",
        ["group"] = "group age = child, adult, senior",
        ["param"] = "param R0 = 2.3 in 0.5 .. 6",
        ["compartment"] = "compartment I = 3 in 4 stages",
        ["let"] = "let beta = R0 / illness",
        ["output"] = "output prevalence = I / N",
        ["flow"] = "flow infection: S -> I at beta * I / N",
        ["variable"] = "variable W = 0 changing at shedding * I - decay * W",
        ["input"] = "input doses from \"doses.csv\" column \"first\" linear",
        ["infected"] = "infected E, I",
        ["susceptible"] = "susceptible S",
        ["from"] = "from 30 to 90: beta *= 0.4",
        ["when"] = "when I > 2000 until I < 500: beta *= 0.3",
        ["on"] = "on 60: move 40% of S to V",
        ["every"] = "every 1 year from 30: move 5 from none to I",
        ["observe"] = "observe cases ~ poisson(reported * new(infection))",
        ["scenario"] = "scenario lockdown {",
    };

    public static IReadOnlyCollection<string> Keywords => Examples.Keys;

    private GroupParser Groups => new(cursor);

    public static bool Defines(string? keyword) =>
        keyword is "group" or "param" or "compartment" or "let" or "output" or "variable" or "input" or "flow";

    public Statement Statement(bool inScenario)
    {
        if (inScenario && cursor.Current.Kind == TokenKind.Name && cursor.Following.Text is "=" or "[")
            return Setting.Parse(cursor);
        if (inScenario && cursor.Following.Is("from") && cursor.Ahead(2).Kind == TokenKind.Quoted)
            return Setting.Parse(cursor);
        Token first = cursor.Take();
        if (first.Kind == TokenKind.Name && cursor.Accept("="))
        {
            if (first.Text is "start" or "until" or "time")
                throw new InputException(
                    ErrorCode.Syntax,
                    cursor.Previous.Place,
                    $"'{first.Text}' takes no '='.",
                    $"For example: {Examples[first.Text]}"
                );
            throw new InputException(
                ErrorCode.UnknownStatement,
                first.Place,
                $"This line does not say what '{first.Text}' is.",
                $"Start it with 'param', 'compartment' or 'let', as in: param {first.Text} = ..."
            );
        }
        if (first.Kind != TokenKind.Name || !Examples.TryGetValue(first.Text, out string? example))
        {
            throw new InputException(
                ErrorCode.UnknownStatement,
                first.Place,
                $"A line cannot start with {first.Described}.",
                inScenario && cursor.Current.Is("*=")
                    ? $"Say when the change starts, as in: from 0: {first.Text} *= ..."
                    : Hints.ForLine(first, cursor.Current, cursor.Following)
                        ?? Wording.Suggest(
                            first.Text,
                            Keywords,
                            $"Lines start with {Wording.List(["param", "compartment", "flow", "let", "output", "until", "from", "when", "on"], "or")}, among others."
                        )
            );
        }
        cursor.Example = example;
        return first.Text switch
        {
            "time" => Time(first.Place),
            "start" => cursor.Current.Kind == TokenKind.Date
                ? Ended(new StartStatement(DateOnly.FromDayNumber((int)cursor.Take().Value), first.Place))
                : throw cursor.Expected("a date"),
            "until" => Ended(new UntilStatement(new TimelineParser(cursor).Moment(), first.Place)),
            "group" => Ended(Groups.Group()),
            "param" => Param(),
            "compartment" => Compartment(),
            "let" or "output" => Let(first.Is("output")),
            "flow" => Flow(),
            "variable" => Variable(),
            "input" => Input(),
            "infected" or "susceptible" => Role(first),
            "scenario" => Scenario(),
            "observe" => Observation(),
            _ => new TimelineParser(cursor).Line(first),
        };
    }

    private Syntax Expression() => new ExpressionParser(cursor).Expression();

    private NameSyntax Name(string what) => new ExpressionParser(cursor).Name(what);

    // A name with groups may take a table in place of one value.
    private Syntax Assigned(List<IndexSyntax> indices)
    {
        bool assigned = cursor.Accept("=");
        if (Groups.File() is { } file)
            return file;
        if (!assigned)
            cursor.Expect("=");
        return indices.Count > 0 ? Groups.Values() : new ExpressionParser(cursor).Value();
    }

    private Syntax After(string word)
    {
        cursor.Expect(word);
        return Expression();
    }

    private Statement Ended(Statement statement, params string[] otherwise)
    {
        cursor.ExpectEnd(otherwise);
        return statement;
    }

    private Statement Time(SourceSpan place)
    {
        cursor.Expect("in");
        string[] units = [.. TimeUnit.All.Select(unit => unit.Plural)];
        if (TimeUnit.Named(cursor.Current.Text) is not { } unit || !TimeUnit.All.Contains(unit))
            throw cursor.Expected(Wording.List(units, "or"), units);
        cursor.Take();
        return Ended(new TimeStatement(unit, place));
    }

    private Statement Param()
    {
        NameSyntax name = cursor.Name("the parameter's name");
        List<IndexSyntax> indices = Groups.Indices();
        Syntax value = Assigned(indices);
        NameSyntax? Balance()
        {
            if (!cursor.Accept("balanced"))
                return null;
            cursor.Expect("by");
            return cursor.Name("the table of the groups' sizes");
        }
        NameSyntax? sizes = Balance();
        Syntax? low = cursor.Accept("in") ? Expression() : null,
            high = low is null ? null : After("..");
        CallSyntax? prior = cursor.Accept("~") ? new ExpressionParser(cursor).Call(cursor.Name("a distribution")) : null;
        var parameter = new ParamStatement(name.Name, value, low, high, prior, name.Place) { Indices = indices };
        return Ended(parameter with { BalancedBy = sizes ?? Balance() }, "in", "balanced");
    }

    private Statement Compartment()
    {
        NameSyntax name = cursor.Name("the compartment's name");
        List<IndexSyntax> indices = Groups.Indices();
        Syntax value = Assigned(indices);
        bool Outside()
        {
            if (!cursor.Accept("outside"))
                return false;
            cursor.Expect("N");
            return true;
        }
        bool outside = Outside();
        Syntax? stages = cursor.Accept("in") ? Expression() : null;
        if (stages is not null && !cursor.Accept("stage"))
            cursor.Expect("stages");
        var compartment = new CompartmentStatement(name.Name, value, stages, outside || Outside(), name.Place) { Indices = indices };
        return Ended(compartment, "in", "outside");
    }

    private Statement Let(bool isOutput)
    {
        NameSyntax name = cursor.Name("a name");
        List<IndexSyntax> indices = Groups.Indices();
        return Ended(new LetStatement(name.Name, Assigned(indices), isOutput, name.Place) { Indices = indices });
    }

    private Statement Variable()
    {
        NameSyntax name = cursor.Name("the variable's name");
        List<IndexSyntax> indices = Groups.Indices();
        Syntax value = Assigned(indices);
        cursor.Expect("changing");
        return Ended(new VariableStatement(name.Name, value, After("at"), name.Place) { Indices = indices });
    }

    private Statement Input()
    {
        NameSyntax name = cursor.Name("the input's name");
        List<IndexSyntax> indices = Groups.Indices();
        cursor.Expect("from");
        Token path = cursor.Quoted("a file's name in quotes");
        var options = new FileOptionParser(cursor, isInput: true);
        var input = new InputStatement(name.Name, path, options.Column, options.Linear, name.Place) { Options = options.Options };
        return Ended(input with { Indices = indices }, ["column", "linear", .. Data.TableOptions.Words]);
    }

    private Statement Role(Token keyword)
    {
        var names = new List<NameSyntax>();
        do names.Add(Name("a compartment"));
        while (cursor.Accept(","));
        return Ended(new RoleStatement(keyword.Is("infected"), names, keyword.Place));
    }

    private ScenarioStatement Scenario()
    {
        NameSyntax name = cursor.Name("the scenario's name");
        cursor.Expect("{");
        return new ScenarioStatement(name.Name, [], name.Place);
    }

    private Statement Observation()
    {
        NameSyntax name = cursor.Name("the name of a column of data");
        List<IndexSyntax> indices = Groups.Indices();
        cursor.Expect("~");
        CallSyntax distribution = new ExpressionParser(cursor).Call(cursor.Name("a distribution"));
        return Ended(new ObserveStatement(name.Name, indices, distribution, name.Place));
    }

    private Statement Flow()
    {
        NameSyntax name = cursor.Name("the flow's name");
        List<IndexSyntax> indices = Groups.Indices();
        Syntax? condition = indices.Count > 0 && cursor.Accept("if") ? Expression() : null;
        cursor.Expect(":");
        List<PartySyntax> sources = Side();
        cursor.Expect("->");
        List<PartySyntax> targets = Side();
        FlowKind kind =
            cursor.Accept("at") ? FlowKind.At
            : cursor.Accept("after") ? FlowKind.After
            : cursor.Accept("total") ? FlowKind.Total
            : throw cursor.Expected("'at', 'after' or 'total'", "at", "after", "total");
        Syntax amount = Expression();
        if (kind != FlowKind.After && cursor.Current.Is("share"))
            throw new InputException(
                ErrorCode.BadBranches,
                cursor.Current.Place,
                "Only an 'after' flow can have a share.",
                "Multiply the rate by the share, or write: after DURATION share P"
            );
        var flow = new FlowStatement(name.Name, sources, targets, kind, amount, cursor.Accept("share") ? Expression() : null, name.Place);
        return Ended(flow with { Indices = indices, Condition = condition }, "share");
    }

    private List<PartySyntax> Side()
    {
        const int Most = 1000;
        var parties = new List<PartySyntax>();
        if (!cursor.Following.Is("+") && cursor.Accept("none"))
            return parties;
        do
        {
            double count = 1;
            if (cursor.Current.Kind == TokenKind.Number)
            {
                count = cursor.Take().Value;
                if (count is < 1 or > Most || count != Math.Floor(count))
                    throw new InputException(
                        ErrorCode.BadFlow,
                        cursor.Previous.Place,
                        $"A flow moves a whole number of people at a time, from 1 to {Most}.",
                        "To split people between compartments, write a flow to each."
                    );
                cursor.Accept("*");
            }
            if (cursor.Current.Is("none"))
                throw new InputException(
                    ErrorCode.BadFlow,
                    cursor.Current.Place,
                    "'none' is the outside world, so it stands alone on its side of a flow.",
                    "Leave it out of the sum."
                );
            parties.Add(new PartySyntax(Name("a compartment or 'none'"), (int)count));
        } while (cursor.Accept("+"));
        return parties;
    }
}
