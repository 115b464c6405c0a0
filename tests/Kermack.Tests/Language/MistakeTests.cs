using Kermack.Diagnostics;
using Kermack.Tests.Data;

namespace Kermack.Tests.Language;

public class MistakeTests
{
    // Each is one mistake, so it gives one message: its code, the text above its caret, and part of its advice.
    [Theory]
    [InlineData("let x = I²", 101, "²", "I^2")]
    [InlineData("let x = -S'", 101, "'", "dS/dt")]
    [InlineData("let x = 1e999", 102, "1e999", "1e308")]
    [InlineData("let x = 1e-999", 102, "1e-999", "1e-308")]
    [InlineData("let x = min(I, 1,500)", 102, "1,500", "no commas")]
    [InlineData("let x = max(0,5 * I, S)", 102, "0,5 * I", "no commas")]
    [InlineData("start 2021-02-29 | until 2021-06-01", 103, "2021-02-29", "2020-03-09")]
    [InlineData("start 24/02/2020 | from 2020-03-01: beta = 1", 103, "24/02/2020", "2020-03-09")]
    [InlineData("param x = 20-03-09", 103, "20-03-09", "2020-03-09")]
    [InlineData("param x = 2020-03-091", 103, "2020-03-091", "2020-03-09")]
    [InlineData("from 9/3/20: beta = 1", 103, "9/3/20", "2020-03-09")]
    [InlineData("gamma = 0.1 | let x = gamma", 104, "gamma", "param gamma")]
    [InlineData("S = 5", 104, "S", "compartment")]
    [InlineData("gamma <- 0.1 | let x = gamma", 104, "gamma", "param gamma")]
    [InlineData("E(0) = 5 | let x = E", 104, "E", "compartment E")]
    [InlineData("dS/dx = -beta * S * I", 104, "dS", "dS/dt")]
    [InlineData("S -> I at beta", 104, "S", "'flow'")]
    [InlineData("Compartment E = 0 | let x = E", 104, "Compartment", "'compartment'")]
    [InlineData("if I > 5: beta = 1", 104, "if", "'when'")]
    [InlineData("// a note", 104, "/", "'#'")]
    [InlineData("senario a { beta = 1 }", 104, "senario", "'scenario'")]
    [InlineData("until = 200", 105, "=", "until 200 days")]
    [InlineData("time in weaks | param x = 2 weeks in 1 .. 3", 105, "weaks", "'weeks'")]
    [InlineData("param x = 1,000", 105, ",", "no commas")]
    [InlineData("param x = 1 000", 105, "000", "no spaces")]
    [InlineData("param x = 7 dyas", 105, "dyas", "'days'")]
    [InlineData("param x = 1;", 105, ";", "Remove")]
    [InlineData("param R_{0} = 2", 105, "{", "R_0")]
    [InlineData("param contact-rate = 2", 105, "-", "contact_rate")]
    [InlineData("compartment E = R = 0", 105, "=", "'=='")]
    [InlineData("compartment E, H, V | let x = E + H + V", 105, ",", "line of its own")]
    [InlineData("param a = 1, b = 2 | let x = a + b", 105, ",", "line of its own")]
    [InlineData("compartment E = 1 in 0 .. 9", 105, "..", "Only a parameter")]
    [InlineData("let x = 2 I", 105, "I", "'*'")]
    [InlineData("let x = I ** 2", 105, "**", "'^'")]
    [InlineData("let x = t % 7", 105, "%", "floor")]
    [InlineData("let x = (1 + I))", 105, ")", "No bracket")]
    [InlineData("let x = I +", 105, "", "brackets")]
    [InlineData("flow f: S => I at 1", 105, "=", "'->'")]
    [InlineData("flow f: S -> I -> R at 1", 105, "->", "one arrow")]
    [InlineData("flow f: S -> I afer 3 | let x = cumulative(f)", 105, "afer", "'after'")]
    [InlineData("flow a: I -> R after 5 share 20% | flow b I -> S after 5 share 80%", 105, "I", "flow infection:")]
    [InlineData("from 30-90: beta = 1", 105, "30-90", "from 30 to 90")]
    [InlineData("from 30 until 90: beta = 1", 105, "until", "'to'")]
    [InlineData("from day 30: beta = 1", 105, "30", "30 days")]
    [InlineData("scenario a", 105, "", "scenario lockdown {")]
    [InlineData("let x = (1 + | param day = 2 | let y = x * day", 106, "(", "')'")]
    [InlineData("let x = Beta", 201, "Beta", "'beta'")]
    [InlineData("let x = β", 201, "β", "'beta'")]
    [InlineData("let x = betaSI", 201, "betaSI", "beta * S * I")]
    [InlineData("let x = e^2", 201, "e", "exp(x)")]
    [InlineData("let x = time", 201, "time", "'t'")]
    [InlineData("compartment E = 5 - ilness * 1 | on E2: move 1 from S to I | param E2 = 1", 201, "ilness", "'illness'")]
    [InlineData("flow a: I -> R after illness share 20% | flow b: I -> S after ilness share rest", 201, "ilness", "'illness'")]
    [InlineData("flow a: I -> R after 5 share 20% | flow b: i -> S after 5 share 80%", 201, "i", "'I'")]
    [InlineData("scenario a { | beta = 1 | beta = 2 | }", 202, "beta", "Keep one")]
    [InlineData("scenario baseline { }", 202, "baseline", "no scenario")]
    [InlineData("let a = b | let b = a | compartment E = b", 203, "b", "the others")]
    [InlineData("param a = b | param b = a", 203, "a", "the others")]
    [InlineData("scenario a { beta = beta / 2 }", 203, "beta", "beta *= 0.5")]
    [InlineData("from 3: S = 5", 204, "S", "move")]
    [InlineData("let x = beta(1 - I)", 205, "beta", "beta * (...)")]
    [InlineData("let x = I(3)", 205, "I", "I(0)")]
    [InlineData("let x = sinh(t)", 205, "sinh(t)", "'sin'")]
    [InlineData("param x = 2 * beta / S", 206, "2 * beta / S", "write S(0)")]
    [InlineData("param x = beta / N", 206, "beta / N", "write N(0)")]
    [InlineData("flow S -> I at beta", 105, "S", "flow S_to_I: S -> I at beta")]
    [InlineData("flow: S -> I at beta", 105, ":", "flow S_to_I: S -> I at beta")]
    [InlineData("flow death: I -> at beta", 105, "at", "flow death: I -> none at beta")]
    [InlineData("flow death: I -> 0 at beta", 105, "0", "flow death: I -> none at beta")]
    [InlineData("flow death: I -> None at beta", 201, "None", "'none'")]
    [InlineData("flow birth: -> S total 5", 105, "->", "none -> S")]
    [InlineData("flow new cases: S -> I at 1", 105, "cases", "new_cases")]
    [InlineData("flow f: S -> I beta * I", 105, "beta", "'at' before a rate")]
    [InlineData("flow f: S to I at beta", 105, "to", "'->'")]
    [InlineData("flow f: S -> I at rate beta", 105, "rate", "at beta")]
    [InlineData("flow f: I -> R after 7 d", 105, "d", "'days'")]
    [InlineData("flow f: I -> R at 10% a day", 105, "a", "per day")]
    [InlineData("param x = 2 / yr", 201, "yr", "'years'")]
    [InlineData("param x = 3 x 10^-4", 105, "x", "3e-4")]
    [InlineData("param x = 1 in 0 to 5", 105, "to", "two dots")]
    [InlineData("param x: 1", 105, ":", "'='")]
    [InlineData("param x", 105, "", "param x = 1")]
    [InlineData("compartment E", 105, "", "compartment E = 0")]
    [InlineData("compartment E = 10 people", 105, "people", "no unit")]
    [InlineData("compartment E(0) = 1", 105, "(", "compartment E = ")]
    [InlineData("let x = beta * [S + I]", 105, "[", "round brackets")]
    [InlineData("time in decades", 105, "decades", "time in weeks")]
    [InlineData("run 200 days", 104, "run", "until 200")]
    [InlineData("dSdt = -beta * S", 104, "dSdt", "dS/dt")]
    [InlineData("S(t + 1) = S(t) / 2", 104, "S", "euler")]
    [InlineData("S + I = 1000", 104, "S", "N is the sum")]
    [InlineData("let x = exp(1, 2)", 205, "exp(1, 2)", "exp(x)")]
    [InlineData("param x = beta * I", 206, "beta * I", "let x")]
    [InlineData("compartment E = 1 in stage(E, 1) stages", 206, "stage(E, 1)", "parameters only")]
    [InlineData("from I: beta = 1", 206, "I", "'when'")]
    [InlineData("compartment t = 0 | flow f: S -> t at 1", 207, "t", "another name")]
    [InlineData("flow f: I -> R at 7 days", 301, "7 days", "after 7 days")]
    [InlineData("flow f: I -> R after 1 / illness", 301, "1 / illness", "at 1 / illness")]
    [InlineData("flow f: I -> R after 52 / year", 301, "52 / year", "at 52 / year")]
    [InlineData("flow f: I -> R at illness + 1 / day", 301, "1 / day", "1 / d")]
    [InlineData("scenario a { illness = 1 / day }", 301, "1 / day", "same kind")]
    [InlineData("param x = 2 weeks in 3 .. 1 week", 302, "3 .. 1 week", "weeks")]
    [InlineData("param x = 2 / year in 1 .. 3", 302, "1 .. 3", "1 / year")]
    [InlineData("param x = 1 / 0 | compartment E = -x", 305, "1 / 0", "division")]
    [InlineData("compartment E = 1 in 1001 stages | let x = stage(E, 2)", 306, "1001", "1000")]
    [InlineData("compartment E = stage(I, 2)", 306, "2", "1 to 1")]
    [InlineData("flow f: S -> I + none at 1", 401, "none", "Leave it out")]
    [InlineData("flow f: S + I -> R at 1", 401, "f", "total")]
    [InlineData("flow a: I -> R after 5 share 20%", 402, "20%", "100%")]
    [InlineData("flow a: I -> R after 5 share 20 | flow b: I -> S after 5 share 80%", 402, "20", "20%")]
    [InlineData("flow a: I -> R after 5 share 0 / 0 | flow b: I -> S after 5 share rest", 402, "0 / 0", "between")]
    [InlineData("flow a: I -> R after 5 share 20% | flow b: I -> S after 6 share rest", 402, "6", "same duration")]
    [InlineData("from 30 to 2 weeks: beta = 1", 403, "2 weeks", "not how long")]
    [InlineData("on 30: beta = 1", 403, "on", "from 30: beta = 1")]
    [InlineData("param p = 40% | on 3: move p from S to R", 403, "p", "move p of S")]
    [InlineData("param last = 60 | when I > 5 until last: beta = 1", 403, "last", "t >= last")]
    [InlineData("when I > 5 until illness: beta = 1", 403, "illness", "t >= illness")]
    [InlineData("every 0 from 1: move 1 from S to I", 403, "0", "more than zero")]
    [InlineData("scenario a { Beta = 1 }", 602, "Beta", "'beta'")]
    public void One_mistake_gives_one_helpful_message(string lines, int code, string marked, string advice)
    {
        Diagnostic error = Text.Error((ErrorCode)code, lines);
        string[] shown = error.ToString().Split('\n');
        int caret = shown[2].IndexOf('^');
        Assert.Equal(marked, string.Concat(shown[1].Skip(caret).Take(shown[2].Length - caret)));
        Assert.Equal(lines.Split(" | ")[error.Line.Value - 1], shown[1][4..]);
        Assert.Equal(caret - 3, error.Column);
        Assert.Contains(advice, error.Suggestion);
    }

    [Fact]
    public void No_error_hides_another()
    {
        string[] lines =
        [
            "param a = 1 +",
            "let b = typo",
            "compartment E = -1",
            "param c = 1 in 2 .. 1",
            "until -5",
            "flow f: I -> R after 5 share 120%",
            "from 9 to 3: beta = 1",
            "on 3: move 2 of S to R",
            "every -1 from 0: move 1 from S to I",
            "on beta: move 1 from S to I",
            "scenario s { I = -2 }",
        ];
        IReadOnlyList<Diagnostic> errors = Text.Errors(string.Join(" | ", lines));
        Assert.Equal("K105 K201 K305 K303 K305 K402 K403 K403 K403 K206 K305", string.Join(' ', errors.Select(error => error.Code)));
        Assert.Equal(Enumerable.Range(1, lines.Length), errors.Select(error => error.Line.Value));
    }

    [Fact]
    public void An_error_that_a_scenario_causes_names_it() =>
        Assert.StartsWith(
            "In the scenario 'big': ",
            Text.Error(ErrorCode.BadValue, "compartment E = 20 - I | scenario big { I = 30 }").Message
        );

    [Theory]
    [InlineData("let 感染 = 人数", "               ^^^^")]
    [InlineData("let 𝛽e\u0301 = y", "             ^")]
    [InlineData("let\tx\t= y", "            ^")]
    public void The_caret_allows_for_the_width_of_characters(string line, string caret) =>
        Assert.Equal(caret, Text.Errors(line)[0].ToString().Split('\n')[2]);

    [Theory]
    [InlineData("compartment Dead = 0 | let x = I / N", "K901")]
    [InlineData("compartment D = 0 | let N = S + I + D | let x = I / N", "K901")]
    [InlineData("from 30 to 30: beta = 1", "K906")]
    [InlineData("compartment E = 0 in 3 stages | flow f: E -> I at 1", "K911")]
    [InlineData("flow f: I -> R at I / illness", "K912")]
    public void What_looks_like_a_mistake_is_warned_of(string lines, string code) =>
        Assert.Equal(code, Assert.Single(Text.InTown(lines).Warnings).Code);

    [Theory]
    [InlineData("(", ")"), InlineData("abs(", ")"), InlineData("- ", ""), InlineData("1^", ""), InlineData("not ", "")]
    public void Nesting_stops_at_200(string open, string close)
    {
        string Nested(int depth) => string.Concat(Enumerable.Repeat(open, depth)) + "1" + string.Concat(Enumerable.Repeat(close, depth));
        Assert.Equal(1, Text.InTown($"param x = {Nested(200)}").Evaluate("x"));
        Text.Error(ErrorCode.NestedTooDeeply, $"param x = {Nested(201)}");
        Text.Error(ErrorCode.NestedTooDeeply, $"param x = {Nested(20_000)}");
    }

    [Fact]
    public void A_misspelt_setting_is_refused() =>
        Assert.Contains("'R0'", Refusal.Of(ErrorCode.UnknownSetting, () => Model.Example("town-flu").With("r0", 3)).Suggestion);
}
