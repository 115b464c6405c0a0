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

    public override string ToString() => Write(this, "");

    private static string Write(object? value, string indent) =>
        value switch
        {
            null => "null",
            string text => Quote(text),
            bool truth => truth ? "true" : "false",
            double number => double.IsFinite(number) ? (number + 0.0).ToString("r", CultureInfo.InvariantCulture) : "null",
            int or long => Convert.ToString(value, CultureInfo.InvariantCulture)!,
            Json json => Enclose('{', json.members.Select(member => Member(member.Key, member.Value, indent)), '}', indent),
            IReadOnlyDictionary<string, double> numbers => Enclose(
                '{',
                numbers.Keys.Select(name => Member(name, numbers[name], indent)),
                '}',
                indent
            ),
            Diagnostic problem => Write(Of(problem), indent),
            IEnumerable items => Enclose('[', items.Cast<object?>().Select(item => Write(item, indent + "  ")), ']', indent),
            _ => throw new ArgumentException($"A {value.GetType().Name} has no form in JSON.", nameof(value)),
        };

    private static Json Of(Diagnostic problem) =>
        new()
        {
            ["code"] = problem.Code,
            ["file"] = problem.File,
            ["line"] = problem.Line,
            ["column"] = problem.Column,
            ["message"] = problem.Message,
            ["suggestion"] = problem.Suggestion,
        };

    private static string Member(string key, object? value, string indent) => $"{Quote(key)}: {Write(value, indent + "  ")}";

    private static string Enclose(char open, IEnumerable<string> items, char close, string indent) =>
        string.Join($",\n{indent}  ", items) is { Length: > 0 } body ? $"{open}\n{indent}  {body}\n{indent}{close}" : $"{open}{close}";

    private static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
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
        return quoted.Append('"').ToString();
    }
}
