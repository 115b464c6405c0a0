using Kermack.Diagnostics;

namespace Kermack.Language;

/// <summary>
/// Recognises common slips by the shape of a whole line that could not be read. The parser only knows where it got stuck, which may
/// be well after the slip: in <c>I -> at mu</c> it takes 'at' for a compartment.
/// </summary>
internal static class Slips
{
    /// <summary>A better message than the parser's, or null.</summary>
    public static Diagnostic? In(List<Token> line) => line[0].Is("flow") ? InFlow(line) : InOtherLine(line);

    private static Diagnostic? InFlow(List<Token> line)
    {
        int arrow = line.FindIndex(token => token.Is("->"));
        string From(int at) => line[at].Place.Through(line[^2].Place).Text;
        if (EquationParser.IsEquation(line[1..]))
            return Slip(line[0], "An equation is not a flow, and needs no keyword.", $"Write: {From(1)}");
        if (line is [_, { Kind: TokenKind.Name }, { Text: "->" }, ..] or [_, { Text: ":" }, _, { Text: "->" }, ..])
        {
            string name = line[arrow + 1].Kind == TokenKind.Name ? $"{line[arrow - 1].Text}_to_{line[arrow + 1].Text}" : "infection";
            return Slip(line[1], "This flow has no name.", $"Put one and a colon after 'flow', as in: flow {name}: {From(arrow - 1)}");
        }
        if (line is [_, { Kind: TokenKind.Name } first, { Kind: TokenKind.Name } second, { Text: ":" }, ..])
            return Slip(second, "A name has no spaces.", $"Write {first.Text}_{second.Text}.");
        if (arrow < 0 || arrow + 2 >= line.Count)
            return null;
        static bool IsKind(Token token) => token.Is("at") || token.Is("after") || token.Is("total");
        if (line[arrow - 1].Is(":"))
            return Slip(
                line[arrow],
                "This flow does not say where people come from.",
                "For births or arrivals, write: none -> S total ..."
            );
        if (IsKind(line[arrow + 1]) ? !IsKind(line[arrow + 2]) : line[arrow + 1].Text == "0")
            return Slip(
                line[arrow + 1],
                "This flow does not say where people go.",
                $"For those who die or leave, write 'none', as in: {line[0].Place.Through(line[arrow].Place).Text} none "
                    + From(IsKind(line[arrow + 1]) ? arrow + 1 : arrow + 2)
            );
        return line[(arrow + 2)..] is [{ Text: "at" }, { Text: "rate" } rate, { Kind: TokenKind.Name or TokenKind.Number }, ..]
            ? Slip(rate, "The rate follows 'at' directly.", $"Write: at {From(arrow + 4)}")
            : null;
    }

    private static Diagnostic? InOtherLine(List<Token> line) =>
        line switch
        {
            [{ Text: "compartment" }, { Kind: TokenKind.Name } name, var end] => Slip(
                end,
                $"'{name.Text}' has no starting count.",
                $"Write: compartment {name.Text} = 0"
            ),
            [{ Text: "param" }, { Kind: TokenKind.Name } name, var end] => Slip(
                end,
                $"'{name.Text}' has no value.",
                $"Give it one, even if you mean to fit it or set it later, as in: param {name.Text} = 1"
            ),
            [
            { Text: "compartment" or "param" or "let" or "output" } keyword,
                var name,
            { Text: "(" } open,
            { Text: "t" or "0" },
            { Text: ")" },
                ..,
            ] => Slip(open, "A definition gives the name alone.", $"Write: {keyword.Text} {name.Text} = ..."),
            [var name, { Text: "(" }, { Text: "t" }, { Text: "+" }, ..] => Unknown(
                name,
                "This is a step in time, and a model says how fast things change.",
                $"Write d{name.Text}/dt = ... with the change in one step. '--engine euler --dt 1' then takes whole steps."
            ),
            [{ Text: ['d', >= 'A' and <= 'Z', ..] } name, { Text: "=" or "<" }, ..] => Unknown(
                name,
                $"This line does not say what '{name.Text}' is.",
                $"For an equation, write {(name.Text is [.. var top, 'd', 't'] ? top.TrimEnd('_') : name.Text)}/dt = ... "
                    + $"For a constant, write: param {name.Text} = ..."
            ),
            [{ Kind: TokenKind.Name } name, { Text: "+" }, ..] when line.Exists(token => token.Is("=")) => Unknown(
                name,
                "The left side of '=' is one name.",
                "Name the sum, as in N = S + I + R, or leave this line out: N is the sum of the compartments already."
            ),
            _ => null,
        };

    private static Diagnostic Slip(Token token, string message, string fix) => new(ErrorCode.Syntax, token.Place, message, fix);

    private static Diagnostic Unknown(Token token, string message, string fix) =>
        new(ErrorCode.UnknownStatement, token.Place, message, fix);
}
