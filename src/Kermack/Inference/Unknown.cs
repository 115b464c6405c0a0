using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Inference;

/// <summary>
/// A value to estimate. Searches and chains see it on a scale of their own: the logarithm if it cannot be negative, on which the
/// ridges of epidemic likelihoods are nearly straight, and otherwise the value over a typical size.
/// </summary>
internal sealed class Unknown
{
    // How far a search goes where there is no bound, as a factor of the typical size.
    private const double Reach = 1e9;

    private readonly double size;

    private Unknown(string name, int leaf, double value, (double Low, double High)? range, PriorDensity? prior, Place? place)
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
        Min = IsLogarithmic ? Math.Log(Low > 0 ? Low : Math.Min(size, High) / Reach) : Math.Max(Low / size, -Reach);
        Max = IsLogarithmic ? Math.Log(double.IsFinite(High) ? High : Math.Max(size, Low) * Reach) : Math.Min(High / size, Reach);
        Start = Math.Clamp(PointOf(IsLogarithmic && value <= 0 ? size : value), Min, Max);
    }

    public string Name { get; }

    /// <summary>Its parameter leaf.</summary>
    public int Leaf { get; }

    /// <summary>The values that it may take.</summary>
    public double Low { get; }

    public double High { get; }

    public bool HasRange { get; }

    public PriorDensity? Prior { get; }

    public Place? Place { get; }

    public bool IsLogarithmic => Low >= 0;

    /// <summary>On the search scale: its limits, and the model's own value.</summary>
    public double Min { get; }

    public double Max { get; }

    public double Start { get; }

    /// <summary>A large change, on the search scale.</summary>
    public double Stride => Math.Min(1, (Max - Min) / 4);

    /// <summary>The model with a leaf of its own for each of the values that some texts name, and those values.</summary>
    public static (Model Model, Unknown[] Unknowns) Of(Model source, IEnumerable<string> texts, bool usesPriors)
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

        Walk<double> before = Reference.WithParameters(source.Checked.Values);
        Model model = source.With(
            named.Select(each => Setting.Of(each.Name, source.Checked.StartOf(each.Name) is { } value ? before[value] : 0, "--estimate"))
        );
        return (model, [.. named.Select(each => Make(model, each.Name, each.Range, usesPriors))]);
    }

    /// <summary>The same for what a fit has estimated, to be given the values of its draws.</summary>
    public static Func<Model, (Model, Unknown[])> Fitted(Fit fit) =>
        source =>
        {
            Model model = fit.WithEstimates(source);
            return (
                model,
                [
                    .. fit.Estimates.Select(each => new Unknown(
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

    public double PointOf(double value) => IsLogarithmic ? Math.Log(value) : value / size;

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

    public double ValueAt(double u) => Math.Clamp(IsLogarithmic ? Math.Exp(u) : u * size, Low, High);

    /// <summary>The value to report: at a limit of the search, the bound itself, which may be infinite.</summary>
    public double BoundOrValueAt(double u) =>
        u <= Min ? Low
        : u >= Max ? High
        : ValueAt(u);

    /// <summary>How fast the value changes with the search scale.</summary>
    public double SlopeAt(double u) => IsLogarithmic ? Math.Exp(u) : size;

    /// <summary>The logarithm of its density on the search scale. With no prior it is uniform over its range, or with no range on the scale.</summary>
    public double LogPrior(double u) => (Prior?.Log(ValueAt(u)) ?? 0) + (IsLogarithmic && (HasRange || Prior is not null) ? u : 0);

    /// <summary>A point to try, given a share of the way through what is plausible.</summary>
    public double Spread(double share, bool evenly)
    {
        if (!double.IsFinite(High - Low))
            return Math.Clamp(Start + (2 * share - 1) * (evenly ? 1 : 4), Min, Max);
        double least = IsLogarithmic ? Math.Max(Min, Math.Min(Start, Max - 4) - 2) : Min;
        return IsLogarithmic && evenly ? Math.Max(Min, Math.Log(Low + share * (High - Low))) : least + share * (Max - least);
    }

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

    private static Unknown Make(Model model, string name, Syntax[] given, bool usesPriors)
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
        Walk<double> value = Reference.WithParameters(flat.Values);
        var dimension = parameter is null ? Dimension.Plain : new Dimension(parameter.TimePower);
        InputException Bare(string what, Place place) =>
            new(
                ErrorCode.BareRange,
                place,
                $"The {what} of '{name}' has a bare number, which could be in {parameter!.ForeignUnit!.Plural} or in the model's {flat.Clock.Unit.Plural}.",
                $"Give each number its unit, as in 3 {(dimension.Power < 0 ? $"/ {parameter.ForeignUnit.Singular}" : parameter.ForeignUnit.Plural)}."
            );
        double End(Syntax end) =>
            model.Bind(
                (checker, _) =>
                    checker.Start.BindConstant(end, dimension, "A range") is var bound && bound.IsBare && parameter?.ForeignUnit is not null
                        ? throw Bare("range", end.Place)
                        : checker.Start.Evaluate(bound.Value)
            );
        if (usesPriors && parameter is { Prior.IsBare: true, ForeignUnit: not null })
            throw Bare("prior", parameter.Place);
        (double, double)? range =
            given.Length > 0 ? (End(given[0]), End(given[1]))
            : parameter is { Low: { } low, High: { } high } ? (value[low], value[high])
            : null;
        PriorDensity? prior = usesPriors && parameter?.Prior is { } written ? new PriorDensity(written, value, parameter.Place) : null;
        if (usesPriors && range is null && prior is null)
            throw new InputException(
                ErrorCode.BadOption,
                parameter?.Place,
                $"'{name}' has neither a range nor a prior, so it has no posterior.",
                $"Give it a range, as in --estimate {name}=0..{Wording.Number(Math.Max(1, 10 * flat.Values[leaf]))}, or a prior in the model."
            );
        return new Unknown(name, leaf, flat.Values[leaf], range, prior, parameter?.Place);
    }
}
