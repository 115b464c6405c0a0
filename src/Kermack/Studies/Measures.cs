using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Studies;

/// <summary>
/// Expressions over what runs give and what theory says, bound to a model. In their formulas a slot is an outcome of one
/// run and a held slot is a figure of the analysis. Each measure is a function of the means of some terms, whose leaves are states.
/// </summary>
internal sealed class Measures : Binder
{
    private const string Example =
        "A measure uses peak(I), peak_time(I), final(R), cumulative(infection), endemic(I), extinction_time, parameters, or a key of 'analyse' such as r0.";

    private static readonly string[] OwnFunctions = ["peak_time", "final", "chance", "peak", "endemic", "extinction_time"];

    private readonly Checker checker;
    private readonly CheckedModel model;

    public Measures(IEnumerable<Syntax> written, CheckedModel model, Checker checker, DiagnosticBag problems)
        : base(checker.Declarations, problems)
    {
        (this.checker, this.model) = (checker, model);
        var holdsChance = new MemoizedVisitor<bool>(
            (node, of) => node.Op == Op.Hold || new[] { node.A, node.B, node.C }.Any(argument => argument is not null && of[argument])
        );
        var ofMeans = new MemoizedVisitor<Expr>(
            (node, done) =>
            {
                if (node.Op == Op.Constant)
                    return node;
                if (node.Op != Op.Hold && holdsChance[node])
                    return Graph.Rebuild(node, done);
                Terms.Add(node.Op == Op.Hold ? node.A! : node);
                return Expr.State(Terms.Count - 1);
            },
            node => node.Op == Op.Hold || !holdsChance[node]
        );
        Formulas = [.. written.Select(syntax => ofMeans[Bind(syntax).Value])];
    }

    public enum Kind
    {
        Peak,
        PeakTime,
        Final,
    }

    public Expr[] Formulas { get; }

    /// <summary>What is computed for each run, and then averaged.</summary>
    public List<Expr> Terms { get; } = [];

    /// <summary>What each slot stands for.</summary>
    public List<(Kind Kind, Quantity Of)> Outcomes { get; } = [];

    /// <summary>What each held slot stands for.</summary>
    public List<string> TheoryKeys { get; } = [];

    /// <summary>For each of those keys that is an endemic level, what it is the level of.</summary>
    public Dictionary<string, Expr> EndemicLevels { get; } = [];

    /// <summary>Where a time to extinction is asked for, if one is.</summary>
    public SourceSpan? Extinction { get; private set; }

    protected override TypedExpression Name(NameSyntax name)
    {
        if (Declarations.Find(name.Name) is null && Analyst.Keys.Contains(name.Name))
            return OfTheory(name.Name);
        if (Declarations.Find(name.Name) is null && name.Name is "endemic" or "extinction_time")
            return name.Name == "endemic"
                ? Endemic(name, Infected(name, withVariables: true))
                : ExtinctionTime(name, Infected(name, withVariables: false));
        if (
            Declarations.Find(name.Name) is null
            && Declarations.FindFlow(name.Name) is null
            && name.Name is not ("N" or "t")
            && Universal(name.Name) is null
        )
        {
            Problems.Add(
                ErrorCode.UnknownName,
                name.Place,
                $"'{name.Name}' is not defined.",
                Wording.Suggest(name.Name, Declarations.Names.Concat(Analyst.Keys).Concat(OwnFunctions[^2..]), Example)
            );
            return TypedExpression.Unknown;
        }
        TypedExpression value = checker.Start.Bind(name);
        if (!value.Varies)
            return value;
        Problems.Add(
            ErrorCode.NotConstant,
            name.Place,
            $"'{name.Name}' changes during a run, so it is not one number.",
            $"Write peak({name.Name}) or final({name.Name})."
        );
        return TypedExpression.Unknown;
    }

    protected override TypedExpression? SpecialCall(CallSyntax call)
    {
        string function = call.Function.Name;
        if (function is "peak" or "peak_time" or "final")
        {
            if (!Takes(call, 1, $"{function}(I)"))
                return TypedExpression.Unknown;
            TypedExpression of = checker.Run.Bind(call.Arguments[0]);
            return Outcome(
                function switch
                {
                    "peak" => Kind.Peak,
                    "final" => Kind.Final,
                    _ => Kind.PeakTime,
                },
                call.Arguments[0],
                of
            ) with
            {
                Dimension = function == "peak_time" ? Dimension.Time : of.Dimension,
            };
        }
        if (function is "endemic" or "extinction_time")
            return !Takes(call, 1, $"{function}(I)") ? TypedExpression.Unknown
                : function == "endemic" ? Endemic(call, checker.Run.Bind(call.Arguments[0]))
                : ExtinctionTime(call, checker.Run.Bind(call.Arguments[0]));
        if (function == "cumulative")
            return Outcome(Kind.Final, call, checker.Run.Bind(call));
        if (function == "chance")
            return Takes(call, 1, "chance(peak(I) > 500)") ? Chance(call.Arguments[0]) : TypedExpression.Unknown;
        if (function is not "stage" && Wording.Closest(function, OwnFunctions) is null)
            return null;
        Problems.Add(
            ErrorCode.BadCall,
            call.Function.Place,
            $"A measure has no function called '{function}'.",
            Wording.Suggest(function, OwnFunctions, Example)
        );
        return TypedExpression.Unknown;
    }

    private TypedExpression OfTheory(string key)
    {
        if (!TheoryKeys.Contains(key))
            TheoryKeys.Add(key);
        return new TypedExpression(Expr.Leaf(Op.HeldSlot, TheoryKeys.IndexOf(key)), Dimension.Any);
    }

    // Everyone infected. While a variable may still hold infection, their absence is no extinction.
    private TypedExpression Infected(NameSyntax name, bool withVariables)
    {
        var infection = Infection.Of(model);
        if (infection.Families.Count == 0 || (!withVariables && model.Variables.Any(variable => infection.Carries(variable.State))))
            Problems.Add(
                ErrorCode.BadCall,
                name.Place,
                $"'{name.Name}' needs to be told what to count in this model.",
                $"Name it, as in {name.Name}({(infection.Families.Count > 0 ? infection.Families[^1] : model.Families[0]).Name})."
            );
        IEnumerable<StratifiedCompartment> counted = infection.Families.Where(family =>
            !withVariables || family.Members[0] is { InPopulation: true } first && infection.IsCase(first.FirstState)
        );
        return new TypedExpression(Expr.Sum(counted.Select(family => family.Count)), Dimension.Any);
    }

    private TypedExpression Endemic(Syntax written, TypedExpression of)
    {
        if (of.Value.DependsOn(Depends.Flows))
            Problems.Add(
                ErrorCode.BadCall,
                written.Place,
                "A count along a flow has no endemic level.",
                "Use a compartment or an output, as in endemic(I)."
            );
        EndemicLevels[written.Place.Text] = of.Value;
        return OfTheory(written.Place.Text);
    }

    // The first moment at which a count is zero is when "it is zero" reaches its peak. A run that ends before then has none.
    private TypedExpression ExtinctionTime(Syntax written, TypedExpression count)
    {
        Extinction = written.Place;
        TypedExpression isGone = count with { Value = count.Value <= 0 };
        return new TypedExpression(
            Expr.If(Outcome(Kind.Peak, written, isGone).Value > 0, Outcome(Kind.PeakTime, written, isGone).Value, double.NaN),
            Dimension.Time
        );
    }

    private TypedExpression Chance(Syntax condition)
    {
        TypedExpression holds = Bind(condition);
        if (
            holds.IsSound
            && ((!holds.Value.IsTruth && holds.Value.Op != Op.Constant) || Graph.Nodes(holds.Value).Exists(node => node.Op == Op.Hold))
        )
            Problems.Add(
                ErrorCode.BadCall,
                condition.Place,
                "'chance' takes a condition on one run.",
                "For example: chance(peak(I) > 500)"
            );
        return new TypedExpression(Expr.Make(Op.Hold, holds.Value), Dimension.Any);
    }

    private TypedExpression Outcome(Kind kind, Syntax written, TypedExpression of)
    {
        string name = written.Place.Text;
        Quantity quantity = Outcomes.Select(outcome => outcome.Of).FirstOrDefault(known => known.Name == name)
            ?? new Quantity(name, of.Value);
        if (!Outcomes.Contains((kind, quantity)))
            Outcomes.Add((kind, quantity));
        return new TypedExpression(Expr.Slot(Outcomes.IndexOf((kind, quantity))), of.Dimension);
    }
}
