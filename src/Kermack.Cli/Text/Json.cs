using System.Collections;
using System.Globalization;
using System.Text;

namespace Kermack.Cli.Text;

/// <summary>
/// A JSON object, with its keys in the order added. A value is null, text, a truth value, a number, another object,
/// a dictionary of numbers, a <see cref="Diagnostic"/>, or a sequence of these. A number that is not finite is null.
/// </summary>
internal sealed class Json
{
    private readonly OrderedDictionary<string, object?> members = [];

    public object? this[string key]
    {
        get => members[key];
        set => members[key] = value;
    }

    /// <summary>Adds the other's members after these.</summary>
    public Json Then(Json more)
    {
        foreach ((string key, object? value) in more.members)
            members[key] = value;
        return this;
    }

    /// <summary>Adds an estimate under a key, and the ends of its interval beside it.</summary>
    public Json With(string key, Interval? estimate) =>
        Then(
            new Json
            {
                [key] = estimate?.Value,
                [$"{key}_lower"] = estimate?.Lower,
                [$"{key}_upper"] = estimate?.Upper,
            }
        );

    public static Json Keyed(IEnumerable<(string Key, object? Value)> entries)
    {
        var json = new Json();
        foreach ((string key, object? value) in entries)
            json[key] = value;
        return json;
    }

    /// <summary>An error or a warning.</summary>
    public static Json Error(string? code, string? file, int? line, int? column, string message, string suggestion) =>
        new()
        {
            ["code"] = code,
            ["file"] = file,
            ["line"] = line,
            ["column"] = column,
            ["message"] = message,
            ["suggestion"] = suggestion,
        };

    public override string ToString() => Write(new StringBuilder(), this, 0).ToString();

    private static StringBuilder Write(StringBuilder text, object? value, int depth) =>
        value switch
        {
            null => text.Append("null"),
            string words => Quote(text, words),
            bool truth => text.Append(truth ? "true" : "false"),
            double number => double.IsFinite(number) ? text.Append(CultureInfo.InvariantCulture, $"{number + 0.0:r}") : text.Append("null"),
            int or long => text.Append(CultureInfo.InvariantCulture, $"{value}"),
            Json json => Enclose(text, "{}", json.members, depth, member => Member(text, member.Key, member.Value, depth)),
            IReadOnlyDictionary<string, double> numbers => Enclose(text, "{}", numbers.Keys, depth, name =>
                Member(text, name, numbers[name], depth)
            ),
            Diagnostic problem => Write(text, Of(problem), depth),
            IEnumerable items => Enclose(text, "[]", items.Cast<object?>(), depth, item => Write(text, item, depth + 1)),
            _ => throw new ArgumentException($"A {value.GetType().Name} has no form in JSON.", nameof(value)),
        };

    private static Json Of(Diagnostic problem) =>
        Error(problem.Code, problem.File, problem.Line, problem.Column, problem.Message, problem.Suggestion);

    private static void Member(StringBuilder text, string key, object? value, int depth) =>
        Write(Quote(text, key).Append(": "), value, depth + 1);

    private static StringBuilder Enclose<T>(StringBuilder text, string brackets, IEnumerable<T> items, int depth, Action<T> write)
    {
        int start = text.Append(brackets[0]).Length;
        foreach (T item in items)
        {
            text.Append(text.Length > start ? ",\n" : "\n").Append(' ', 2 * depth + 2);
            write(item);
        }
        return (text.Length > start ? text.Append('\n').Append(' ', 2 * depth) : text).Append(brackets[1]);
    }

    private static StringBuilder Quote(StringBuilder quoted, string text)
    {
        quoted.Append('"');
        foreach (char c in text)
        {
            if (c is '"' or '\\')
                quoted.Append('\\').Append(c);
            else if (c == '\n')
                quoted.Append("\\n");
            else if (char.IsControl(c))
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            else
                quoted.Append(c);
        }
        return quoted.Append('"');
    }
}
