using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>
/// A value to estimate. Searches and chains see it on a scale of their own: the logarithm if it cannot be negative, on which the
/// ridges of epidemic likelihoods are nearly straight, and otherwise the value over a typical size.
/// </summary>
internal sealed class EstimatedParameter
{
    // How far a search goes where there is no bound, as a factor of the typical size. Towards zero it goes much further, because a
    // rate of mass action in a whole country is ten orders of magnitude below a rate per person.
    private const double Reach = 1e9,
        ReachTowardsZero = 1e24;

    // A prior is never cut short, so its scale is as good as endless. The model sees no value nearer to zero than this.
    private const double Endless = 1e100,
        Smallest = 1e-300;

    private double size;

    // A prior that piles up at 1 needs the scale stretched there too, which the log-odds do.
    private readonly bool isLogit;

    private EstimatedParameter(
        string name,
        int leaf,
        double value,
        (double Low, double High)? range,
        PriorDensity? prior,
        SourceSpan? place
    )
    {
        (Name, Leaf, Prior, Place, HasRange) = (name, leaf, prior, place, range is not null);
        (double low, double high) = range ?? prior?.Support ?? (value > 0 ? 0 : double.NegativeInfinity, double.PositiveInfinity);
        (Low, High) = (Math.Max(low, prior?.Support.Low ?? low), Math.Min(high, prior?.Support.High ?? high));
        if (!(Low < High))
            throw new InputException(
                ErrorCode.BadRange,
                place,
                $"'{name}' has no room to vary: its range{(prior is null ? "" : " and its prior")} {(prior is null ? "allows" : "allow")} {Wording.Number(Low)} .. {Wording.Number(High)}.",
                $"Give it a wider range, as in {name}=LOW..HIGH."
            );
        size =
            !IsLogarithmic && double.IsFinite(High - Low) ? (High - Low) / 4
            : value != 0 ? Math.Abs(value)
            : Math.Min(1, High / 10);

        // A starting value far from the prior's own scale says nothing about how large the steps should be.
        if (!IsLogarithmic && !double.IsFinite(High - Low) && prior is not null && Math.Abs(Math.Log10(size / prior.Magnitude)) > 2)
            size = prior.Magnitude;
        isLogit = prior is { HasPoleAtOne: true } && High == 1;
        (Min, Max) = IsLogarithmic
            ? (
                PointOf(Low > 0 ? Low : Math.Max(Smallest, Math.Min(size, High) / ReachTowardsZero)),
                PointOf(double.IsFinite(High) ? High : Math.Max(size, Low) * Reach)
            )
            : (Math.Max(Low / size, -Reach), Math.Min(High / size, Reach));

        // With no upper bound the climbs go upwards by themselves, and very fast rates are slow to solve.
        Magnitudes = IsLogarithmic && !isLogit ? (Min, double.IsFinite(High) ? Max : Max - Math.Log(Reach / 1e3)) : (0, 0);
        if (prior is not null)
            (Min, Max) = (
                Low == 0 || double.IsInfinity(Low) ? -Endless : PointOf(Low),
                isLogit ? Endless : Math.Min(PointOf(High), IsLogarithmic ? -Math.Log(Smallest) : Endless)
            );
        Start = Math.Clamp(
            PointOf(
                isLogit ? Math.Clamp(value, 0.01, 0.99)
                : IsLogarithmic && value <= 0 ? size
                : value
            ),
            Min,
            Max
        );
    }

    public string Name { get; }

    /// <summary>Its parameter leaf.</summary>
    public int Leaf { get; }

    /// <summary>The values that it may take.</summary>
    public double Low { get; }

    public double High { get; }

    public bool HasRange { get; }

    public PriorDensity? Prior { get; }

    public SourceSpan? Place { get; }

    public bool IsLogarithmic => Low >= 0;

    /// <summary>On the search scale: its limits, and the model's own value.</summary>
    public double Min { get; private set; }

    public double Max { get; private set; }

    public double Start { get; private set; }

    /// <summary>The stretch of the logarithmic scale that is scanned for other orders of magnitude. It is empty on other scales.</summary>
    public (double From, double To) Magnitudes { get; }

    /// <summary>A large change, on the search scale.</summary>
    public double Stride => Math.Min(1, (Max - Min) / 4);

    /// <summary>The model with a leaf of its own for each of the values that some texts name, and those values.</summary>
    public static (Model Model, EstimatedParameter[] Unknowns) Of(Model source, IEnumerable<string> texts, bool usesPriors)
    {
        (string Name, Syntax[] Range)[] named = [.. texts.SelectMany(text => Parse(source, text))];
        if (named.GroupBy(each => each.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"'{twice.Key}' is given to --estimate twice.",
                "Name each parameter once."
            );

        if (named.Any(each => each.Name == "R0") && source.Checked.StartOf("R0") is null)
            throw new InputException(
                ErrorCode.UnknownSetting,
                null,
                "The model has no parameter called 'R0'.",
                "Estimate the parameters that R0 follows from. The fit then reports R0 with its interval."
            );

        MemoizedVisitor<double> before = ReferenceEvaluator.WithParameters(source.Checked.Values);
        Model model = source.With(
            named.Select(each => Setting.Of(each.Name, source.Checked.StartOf(each.Name) is { } value ? before[value] : 0, "--estimate"))
        );
        var joint = new JointPriors(model.Checked, named.Select(each => each.Name));
        return (model, [.. named.Select(each => Make(model, each.Name, each.Range, usesPriors, joint))]);
    }

    /// <summary>The same for what a fit has estimated, to be given the values of its draws.</summary>
    public static Func<Model, (Model, EstimatedParameter[])> Fitted(Fit fit) =>
        source =>
        {
            Model model = fit.WithEstimates(source);
            return (
                model,
                [
                    .. fit.Estimates.Select(each => new EstimatedParameter(
                        each.Key,
                        model.Checked.StartOf(each.Key)!.Index,
                        each.Value.Value,
                        null,
                        null,
                        null
                    )),
                ]
            );
        };

    /// <summary>Starts a value of either sign from another, which becomes its typical size. It is for before any search has begun.</summary>
    public void StartAt(double value)
    {
        size = Math.Abs(value);
        (Min, Max, Start) = (Math.Max(Low / size, -Endless), Math.Min(High / size, Endless), Math.Sign(value));
    }

    public double PointOf(double value) => IsLogarithmic ? Math.Log(isLogit ? value / (1 - value) : value) : value / size;

    /// <summary>Moves each of some values by a normal step of so many strides, turning back at the limits.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public void Wander(Span<double> values, double strides, ref Numerics.Streams<Numerics.OneLane> random)
    {
        foreach (ref double value in values)
        {
            double u = PointOf(value) + strides * Stride * Numerics.Draws.Normal(ref random);
            value = ValueAt(Math.Clamp(2 * Math.Clamp(u, Min, Max) - u, Min, Max));
        }
    }

    public double ValueAt(double u) =>
        Math.Clamp(
            isLogit ? Math.Clamp(1 / (1 + Math.Exp(-u)), Smallest, Math.BitDecrement(1.0))
                : IsLogarithmic ? Math.Max(Math.Exp(u), Smallest)
                : u * size,
            Low,
            High
        );

    /// <summary>Whether a point is at a limit that only the search has set, beyond which the range goes on.</summary>
    public bool IsAtSearchLimit(double u) =>
        (u <= Min + 0.01 && (Low == 0 || double.IsInfinity(Low))) || (u >= Max - 0.01 && double.IsInfinity(High));

    /// <summary>The value to report: at a limit of the search, the bound itself, which may be infinite.</summary>
    public double BoundOrValueAt(double u) =>
        u <= Min ? Low
        : u >= Max ? High
        : ValueAt(u);

    /// <summary>How fast the value changes with the search scale.</summary>
    public double SlopeAt(double u) =>
        isLogit ? Math.Exp(LogLogistic(u) + LogLogistic(-u))
        : IsLogarithmic ? Math.Exp(u)
        : size;

    /// <summary>The logarithm of its density on the search scale. With no prior it is uniform over its range, or with no range on the scale.</summary>
    public double LogPrior(double u)
    {
        if (Prior is null)
            return IsLogarithmic && HasRange ? u : 0;
        double x = ValueAt(u);
        return isLogit
            ? Prior.Log(x, LogLogistic(u), LogLogistic(-u)) + LogLogistic(u) + LogLogistic(-u)
            : Prior.Log(x, u, Math.Log(Math.Max(1 - x, 1e-16))) + (IsLogarithmic ? u : 0);
    }

    /// <summary>A point to try, given a share of the way through what is plausible.</summary>
    public double Spread(double share, bool evenly)
    {
        if (isLogit)
            return PointOf(Low + share * (High - Low));
        if (!double.IsFinite(High - Low))
            return Math.Clamp(Start + (2 * share - 1) * (evenly ? 1 : 4), Min, Max);
        if (!IsLogarithmic && Max - Min > 1e3)
            return Math.Clamp(Start + 4 * (2 * share - 1), Min, Max);
        double least = IsLogarithmic ? Math.Max(Min, Math.Min(Start, Max - 4) - 2) : Min;
        return IsLogarithmic && evenly ? Math.Max(Min, Math.Log(Low + share * (High - Low))) : least + share * (Max - least);
    }

    private static double LogLogistic(double u) => Math.Min(u, 0) - Math.Log(1 + Math.Exp(-Math.Abs(u)));

    private static List<(string, Syntax[])> Parse(Model model, string text)
    {
        var cursor = Cursor.Over(text, "--estimate");
        cursor.Example = "beta,gamma or beta=0.1..2";
        var found = new List<(string, Syntax[])>();
        do
        {
            NameSyntax name = new ExpressionParser(cursor).Name("a parameter's name");
            Syntax[] range = cursor.Accept("=") ? [new ExpressionParser(cursor).Expression()] : [];
            if (range.Length > 0)
            {
                cursor.Expect("..");
                range = [range[0], new ExpressionParser(cursor).Expression()];
            }
            found.AddRange(CellsOf(model, name).Select(cell => (cell, range)));
        } while (cursor.Accept(","));
        cursor.ExpectEnd();
        return found;
    }

    private static List<string> CellsOf(Model model, NameSyntax name) =>
        name.Subscripts.Count == 0
        && model.Checked.GroupCounts.Count == 0
        && model.Checked.Parameters.All(each => each.Cell.Axes.Length == 0)
            ? [name.Name]
            : model.Bind(
                (checker, _) =>
                    checker.Declarations.Find(name.Name) is { } definition and (ParamStatement or CompartmentStatement or VariableStatement)
                    && checker.Declarations.Tables.PatternOf(name, checker.Declarations.Indexer.WholeOf(definition)!)
                        is { Cells: var cells }
                        ? checker.Start.Cells(definition).Where(cells.Covers).Select(cell => cell.Name).ToList()
                        : [Setting.NameOf(name)]
            );

    private static EstimatedParameter Make(Model model, string name, Syntax[] given, bool usesPriors, JointPriors joint)
    {
        CheckedModel flat = model.Checked;
        ParameterInfo? parameter = flat.ParameterNamed(name);
        int leaf = flat.StartOf(name)!.Index;
        if (flat.Structural.Contains(leaf))
            throw new InputException(
                ErrorCode.BadOption,
                parameter?.Place,
                $"'{name}' decides the model's stages or groups, so it cannot be estimated.",
                $"Fit the model at each of its values with --set {name}=..., and compare the AIC."
            );
        MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(flat.Values);
        var dimension = parameter is null ? Dimension.Plain : new Dimension(parameter.TimePower);
        InputException Bare(string what, SourceSpan place) =>
            new(
                ErrorCode.BareRange,
                place,
                $"The {what} of '{name}' has a bare number, which could be in {parameter!.ForeignUnit!.Plural} or in the model's {flat.Clock.Unit.Plural}.",
                $"Give each number its unit, as in 3 {(dimension.Power < 0 ? $"/ {parameter.ForeignUnit.Singular}" : parameter.ForeignUnit.Plural)}."
            );
        Expr End(Syntax end) =>
            model.Bind(
                (checker, _) =>
                    checker.Start.BindConstant(end, dimension, "A range") is var bound && bound.IsBare && parameter?.ForeignUnit is not null
                        ? throw Bare("range", end.Place)
                        : bound.Value
            );
        if (usesPriors && parameter is { Prior.IsBare: true, ForeignUnit: not null })
            throw Bare("prior", parameter.Place);
        Expr[] ends =
            given.Length > 0 ? [End(given[0]), End(given[1])]
            : parameter is { Low: { } low, High: { } high } ? [low, high]
            : [];
        joint.RefuseInRange(name, ends, given.Length > 0 ? given[0].Place.Through(given[1].Place) : parameter?.Place);
        if (usesPriors && parameter?.Prior is not null)
            joint.RefuseInPrior(parameter);
        (double, double)? range = ends.Length > 0 ? (value[ends[0]], value[ends[1]]) : null;
        PriorDensity? prior = usesPriors && parameter?.Prior is { } written ? new PriorDensity(written, value, parameter.Place) : null;
        if (usesPriors && range is null && prior is null)
            throw new InputException(
                ErrorCode.BadOption,
                parameter?.Place,
                $"'{name}' has neither a range nor a prior, so it has no posterior.",
                $"Give it a range, as in --estimate {name}=0..{Wording.Number(Math.Max(1, 10 * flat.Values[leaf]))}, or a prior in the model."
            );
        return new EstimatedParameter(name, leaf, flat.Values[leaf], range, prior, parameter?.Place);
    }
}
