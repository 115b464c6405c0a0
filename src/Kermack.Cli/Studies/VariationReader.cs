using Kermack.Cli.Frame;
using Kermack.Diagnostics;
using Kermack.Language;
using Kermack.Models;

namespace Kermack.Cli.Studies;

/// <summary>Reads <c>x</c>, <c>x:COUNT</c>, <c>x=LOW..HIGH[:COUNT]</c> and <c>x=1,2,4</c>, any number of them with commas between.</summary>
internal sealed class VariationReader(Cursor cursor, Model model)
{
    private readonly Clock clock = model.Checked.Clock;

    /// <summary>The origin is the option's name, and the example a right value of it. Both are for messages.</summary>
    public static Varied[] Read(IEnumerable<string> texts, string origin, string example, Model model)
    {
        List<Varied> all = [];
        foreach (string text in texts)
        {
            var cursor = Cursor.Over(text, origin);
            cursor.Example = example;
            var reader = new VariationReader(cursor, model);
            do all.Add(reader.Next());
            while (!cursor.AtEnd);
        }
        return [.. all];
    }

    private Varied Next()
    {
        string name = Setting.NameOf(new ExpressionParser(cursor).Name("a parameter's name"));
        ParameterInfo? parameter = model.Checked.ParameterNamed(name);
        double Value(Syntax syntax) =>
            OptionValues.Evaluate(syntax, model, parameter is null ? Dimension.Plain : new Dimension(parameter.TimePower));

        List<Syntax> values = cursor.Accept("=") ? [Expression()] : [];
        bool isRange = values.Count == 1 && cursor.Accept("..");
        if (isRange)
            values.Add(Expression());
        int? count = (isRange || values.Count == 0) && cursor.Accept(":") ? Count(Expression()) : null;
        while (AcceptComma() && !isRange && values.Count > 0 && !cursor.Following.Is("=") && !cursor.Following.Is(":"))
            values.Add(Expression());
        RefuseBareNumbers(values);
        if (values.Skip(1).FirstOrDefault(value => !isRange && value.Place.Text is ['0', >= '0' and <= '9', ..]) is { } thousands)
            throw new InputException(
                ErrorCode.BadNumber,
                thousands.Place,
                "This looks like the end of a number with a comma in it.",
                "Commas separate the values. Write 10000 or 10_000."
            );

        Variation variation =
            values.Count == 0 ? Variation.Of(name, count)
            : isRange ? Variation.Between(name, Value(values[0]), Value(values[1]), count)
            : Variation.Among(name, values.Select(Value));
        if (count == 1 && (!isRange || Value(values[0]) != Value(values[1])))
            throw Usage.Error($"One value of '{name}' cannot span a range.", $"Ask for at least 2, or give the one value: {name}=VALUE");
        bool isMoment = clock.Start is not null && parameter is not null && (values.Exists(IsDate) || IsMoment(parameter));
        return new Varied(variation, model.Parameters.FirstOrDefault(each => each.Name == parameter?.Name)?.Unit, isMoment ? clock : null);
    }

    private Syntax Expression() => new ExpressionParser(cursor).Value();

    private bool AcceptComma()
    {
        if (cursor.Accept(","))
            return cursor.AtEnd ? throw cursor.Expected("a name or a value") : true;
        return cursor.AtEnd
            ? false
            : throw new InputException(
                ErrorCode.Syntax,
                cursor.Current.Place,
                $"Expected a comma or the end, but found {cursor.Current.Described}.",
                $"For example: {cursor.Example}"
            );
    }

    private int Count(Syntax written) =>
        OptionValues.Evaluate(written, model, Dimension.Plain) is >= 1 and <= int.MaxValue and var count && double.IsInteger(count)
            ? (int)count
            : throw new InputException(
                ErrorCode.BadOption,
                written.Place,
                "The number of values must be whole, from 1 to 2147483647.",
                "What follows the colon is how many values to take, not the step between them."
            );

    // In 1..3 weeks, the 1 would quietly be one day.
    private void RefuseBareNumbers(List<Syntax> values)
    {
        TimeUnit? foreign = values
            .SelectMany(value => value.Parts())
            .Select(part =>
                part switch
                {
                    UnitSyntax amount => amount.Unit,
                    NameSyntax word when model.Parameters.All(each => each.Name != word.Name) => TimeUnit.Named(word.Name),
                    _ => null,
                }
            )
            .FirstOrDefault(unit => unit is not null && unit != clock.Unit);
        if (
            foreign is not null
            && values.Find(value =>
                value is not NumberSyntax { Value: 0 } && !value.Parts().Any(part => part is UnitSyntax or NameSyntax or DateSyntax)
            )
                is { } bare
        )
            throw new InputException(
                ErrorCode.BareRange,
                bare.Place,
                $"This bare number could be in {foreign.Plural} or in the model's {clock.Unit.Plural}.",
                "Give every value its unit, as in \"illness=1 week..3 weeks\"."
            );
    }

    private static bool IsDate(Syntax value) => value.Parts().Count(part => part is DateSyntax) == 1;

    // A duration has the same unit as a moment, so only a date in its definition or its place in the timeline tells them apart.
    private bool IsMoment(ParameterInfo parameter) =>
        model.Bind((checker, _) => checker.Declarations.Find(parameter.Cell.Family) is ParamStatement written && IsDate(written.Value))
        || model
            .Checked.Timeline.SelectMany(line =>
                line.Timing switch
                {
                    During spell => [spell.From, spell.To],
                    AtTimes times => [times.First, times.To],
                    _ => (Expr?[])[],
                }
            )
            .Any(time => time?.Op == Op.Parameter && parameter.Value.Op == Op.Parameter && time.Index == parameter.Value.Index);
}
