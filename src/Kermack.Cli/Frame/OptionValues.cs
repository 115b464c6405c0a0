using System.CommandLine;
using System.Globalization;
using Kermack.Diagnostics;
using Kermack.Language;

namespace Kermack.Cli.Frame;

/// <summary>Reads the values of options. Each gives null for an option that was left out.</summary>
internal static class OptionValues
{
    /// <summary>An expression in numbers, units, dates and the model's parameters.</summary>
    public static double? Number(this Invocation call, Option<string> option, Model model, Dimension dimension) =>
        call[option] is { } text ? model.Evaluate(text, option.Name, dimension) : null;

    /// <summary>The same for one part of an option's value, so that an error points into the whole.</summary>
    public static double Evaluate(Syntax part, Model model, Dimension dimension) =>
        part is NumberSyntax number
            ? number.Value
            : model.Bind((checker, _) => checker.Start.Evaluate(checker.Start.BindConstant(part, dimension, "This value").Value));

    /// <summary>Names, separated by commas.</summary>
    public static string[]? Names(this Invocation call, Option<string> option) =>
        call[option]?.Split(',', StringSplitOptions.TrimEntries) is not { } names ? null
        : names.Contains("")
            ? throw Usage.Error($"{option.Name} has an empty name in '{call[option]}'.", "Put one comma between names, and no spaces.")
        : names;

    /// <summary>An expression that comes to a whole number from 1 up.</summary>
    public static int? Count(this Invocation call, Option<string> option, Model model) =>
        call.Number(option, model, Dimension.Plain) switch
        {
            null => null,
            >= 1 and <= int.MaxValue and var count when double.IsInteger(count) => (int)count,
            _ => throw Usage.Error($"{option.Name} is {call[option]}.", "It must be a whole number from 1 to 2147483647."),
        };

    /// <summary>Digits are read as an integer, since a double would round a long seed to another one.</summary>
    public static long? Seed(this Invocation call, Option<string> option, Model model)
    {
        const double FirstInexact = 1L << 53;
        if (call[option] is not { } text)
            return null;
        if (
            text is not ['_', ..]
            && long.TryParse(
                text.Replace("_", "", StringComparison.Ordinal),
                NumberStyles.Integer,
                CultureInfo.InvariantCulture,
                out long exact
            )
        )
            return exact;
        double value = model.Evaluate(text, option.Name, Dimension.Plain);
        return double.IsInteger(value) && Math.Abs(value) < FirstInexact
            ? (long)value
            : throw Usage.Error(
                $"{option.Name} is {text}.",
                "It must be a whole number from -9223372036854775808 to 9223372036854775807. Write a large one in plain digits."
            );
    }

    public static T? Choice<T>(this Invocation call, Option<string> option, IReadOnlyList<(string Name, T Value)> choices)
        where T : struct => call[option] is { } text ? Choose(text, option.Name, choices) : null;

    /// <summary>The choice of that name. The origin is the option or variable that gave it, for messages.</summary>
    public static T Choose<T>(string text, string origin, IReadOnlyList<(string Name, T Value)> choices)
    {
        foreach ((string name, T value) in choices)
            if (name == text)
                return value;
        string[] names = [.. choices.Select(choice => choice.Name)];
        throw Usage.Error(
            $"{origin} cannot be '{text}'.",
            $"{Wording.Suggest(text, names, "")} It takes {Wording.List(names, "or")}.".TrimStart()
        );
    }
}
