using System.Text.Json;
using System.Text.RegularExpressions;
using Kermack.Cli;
using Kermack.Cli.Frame;

namespace Kermack.Tests.Cli;

/// <summary>What one command printed and returned, run in this process.</summary>
internal sealed partial record Tool(int Status, string Out, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Out).RootElement;

    /// <summary>The output with single spaces between its words, so that a phrase is found wherever it was wrapped.</summary>
    public string Words => string.Join(' ', Out.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));

    public string[] Lines => Out.TrimEnd('\n').Split('\n');

    /// <summary>Runs a line as a shell would split it, followed by any words that must stay whole, such as paths.</summary>
    public static Tool Run(string line, params string[] more) => Run(terminal => terminal, line, more);

    public static Tool Run(Func<Terminal, Terminal> adjust, string line, params string[] more)
    {
        using StringWriter output = new(),
            error = new();
        string[] words = [.. Word().Matches(line).Select(word => word.Value.Replace("\"", "")), .. more];
        return new Tool(App.Run(words, adjust(new Terminal(output, error))), output.ToString(), error.ToString());
    }

    /// <summary>Runs a line that must succeed.</summary>
    public static Tool Done(string line, params string[] more)
    {
        Tool tool = Run(line, more);
        Assert.True(tool.Status == 0, $"kermack {line}\n{tool.Error}");
        return tool;
    }

    public JsonElement At(params string[] keys) => keys.Aggregate(Json, (element, key) => element.GetProperty(key));

    public double Number(params string[] keys) => At(keys).GetDouble();

    public bool IsNull(params string[] keys) => At(keys).ValueKind == JsonValueKind.Null;

    [GeneratedRegex("""(?:[^\s"]|"[^"]*")+""")]
    private static partial Regex Word();
}
