using System.Text;
using System.Text.RegularExpressions;
using Kermack.Sbml;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;
using static Kermack.Tests.Sbml.Xml;

namespace Kermack.Tests.Sbml;

/// <summary>Files that are broken, hostile, or beyond the model language.</summary>
public partial class BadFileTests
{
    private static readonly string[] Decay = [Parameter("k", 0.5), Species("A", 10), Reaction("r", "A ->", "(times k A)")];

    public static TheoryData<string, string, string> Features =>
        new()
        {
            { $"<algebraicRule>{Math("k")}</algebraicRule>", "<algebraicRule", "an algebraic rule" },
            { Event("(gt $time 1)", "k=1", more: $"<delay>{Math("2")}</delay>"), "<delay", "the delay of the event 'event_1'" },
            { Rule("k", "($delay A 1)"), "symbols/delay", "the function 'delay'" },
            { Rule("k", "(arctan A)"), "<arctan", "the function 'arctan'" },
            { Reaction("f", "A ->", "A").Replace("reversible", "fast=\"true\" reversible"), "fast=", "the fast reaction 'f'" },
            { """<reaction id="f" reversible="false"/>""", "id=\"f\"", "the reaction 'f', which has no kinetic law" },
            { Rule("k", "r"), "id=\"k\"", "the parameter 'k', which is defined in terms of itself" },
            { Initial("A", "(divide 1 0)"), "id=\"A\"", "the species 'A', whose starting value is infinite" },
        };

    [Theory, MemberData(nameof(Features))]
    public void A_feature_is_refused_by_name_and_line(string part, string mark, string name)
    {
        string xml = File([.. Decay, part]);
        Diagnostic refusal = Refusal(xml);
        Assert.Equal("K108", refusal.Code);
        Assert.Contains(name, refusal.Message);
        Assert.Contains(mark, xml.Split('\n')[refusal.Line!.Value - 1]);
    }

    [Theory]
    [InlineData("stoichiometry=", "stoichometry=", "Did you mean 'stoichiometry'?")]
    [InlineData("listOfReactions", "listOfReaction", "Did you mean 'listOfReactions'?")]
    [InlineData("<ci>k", "<ci>q", "'q' is not defined")]
    [InlineData("0.5", "0,5", "'0,5' is not a number")]
    [InlineData(" value=\"0.5\"", "", "the parameter 'k', which has no value")]
    [InlineData("id=\"k\"", "id=\"A\"", "'A' is used twice")]
    [InlineData("id=\"k\"", "id=\"k = 1&#10;param x\"", "is not an id")]
    [InlineData("<times/>", "<divide/><cn>1</cn>", "no function 'divide' with these arguments")]
    [InlineData("1998/Math", "1999/Math", "wrong XML namespace")]
    [InlineData("level=\"3\"", "level=\"1\"", "SBML Level 1")]
    [InlineData("</sbml>", "", "The XML is broken")]
    [InlineData("<sbml ", "<!DOCTYPE sbml [<!ENTITY e SYSTEM \"other.txt\">]><sbml ", "reads no DTDs")]
    [InlineData(
        "<model ",
        "<model xmlns:q=\"http://www.sbml.org/sbml/level3/version1/qual/version1\" q:a=\"1\" ",
        "the SBML package 'qual'"
    )]
    public void A_broken_file_says_what_is_wrong_and_where(string right, string wrong, string cause)
    {
        Diagnostic refusal = Refusal(File(Decay).Replace(right, wrong));
        Assert.Contains(cause, refusal.ToString());
        Assert.NotNull(refusal.Line);
    }

    [Fact]
    public void Names_and_notes_stay_comments()
    {
        const string Hostile =
            "x&#10;param evil = 1&#13;input e from &quot;f&quot;&#x2028;on 1: move 1 from A to none&#x85;&#x9B;2J&#x202E; ({0}";
        string xml = File([.. Decay, Event("(gt A 20)", "A=1")])
            .Replace("<model id=\"m\" timeUnits=\"day\">", $"<model name=\"{Hostile}\" timeUnits=\"day\"><notes>{Hostile}</notes>");
        string text = Importer
            .Translate(Regex.Replace(xml, "<(species|parameter|reaction|event) ", $"$0name=\"{Hostile}\" "), "m.xml")
            .Text;
        static string[] Statements(string text) =>
            [.. text.Split('\n').Select(line => line.Split('#')[0].Trim()).Where(line => line != "")];
        Assert.Equal(Statements(Translate([.. Decay, Event("(gt A 20)", "A=1")]).Text), Statements(text));
        Assert.Equal(6, Regex.Count(text, "param evil"));
        Assert.True(Ascii.IsValid(text));
    }

    [Fact]
    public void Functions_that_double_at_each_level_are_bounded()
    {
        static IEnumerable<string> Tower(int levels, string body) =>
            [
                .. Enumerable.Range(1, levels).Select(i => Function($"f{i}", "x", body.Replace("@", $"@f{i - 1}"))),
                Function("f0", "x", "(plus x 1)"),
                Parameter("y", 0),
                Rule("y", $"(@f{levels} $time)"),
            ];
        Assert.Equal("K606", Refusal(File(Tower(60, "(@ (@ x))"))).Code);
        Model shared = Import(Tower(60, "(@ (plus x x))"));
        Assert.Equal(System.Math.Pow(2, 60), shared.At(1, "y"));
        Assert.InRange(shared.Text.Length, 0, 5000);
        Assert.Contains("calls itself", Refusal(File(Function("f", "x", "(@f x)"), Parameter("y", 0), Rule("y", "(@f 1)"))).Message);
    }

    [Fact]
    public void Deep_formulas_and_long_chains_are_translated_up_to_the_limit()
    {
        static string Nested(int depth) => string.Concat(Enumerable.Repeat("(minus 1 ", depth)) + "$time" + new string(')', depth);
        Assert.Equal(3, Import(Parameter("y", 0), Rule("y", Nested(900))).At(3, "y"));
        Assert.Equal("K107", Refusal(File(Parameter("y", 0), Rule("y", Nested(100_000)))).Code);
        IEnumerable<string> chain = Enumerable
            .Range(1, 3000)
            .SelectMany(i => new[] { Parameter($"y{i}", 0), Rule($"y{i}", $"(plus y{i - 1} 1)") });
        Assert.Equal(3000, Import([Parameter("y0", 0), .. chain.Reverse()]).At(1, "y3000"));
    }

    [Fact]
    public void The_command_writes_whole_files_or_none()
    {
        using var folder = new ScratchFolder();
        string good = folder.Write(Encoding.Unicode.GetPreamble().Concat(Encoding.Unicode.GetBytes(File(Decay))).ToArray(), "good.xml");
        Assert.Equal("", Tool.Done("import", good, "--out", folder.PathOf("good.epi")).Out);
        Assert.Equal(Tool.Done("import", good).Out, System.IO.File.ReadAllText(folder.PathOf("good.epi")));
        Assert.Contains("variable A", Tool.Done("import --as-variables", good).Out);
        Assert.Equal(2, Tool.Run("import", good, "--out", good).Status);
        Tool notXml = Tool.Run("import", folder.PathOf("good.epi"), "--out", folder.PathOf("bad.epi"));
        Assert.Equal((2, true), (notXml.Status, notXml.Error.Contains("is not XML")));
        Assert.Equal(["good.epi", "good.xml"], folder.Names);
    }

    [Fact]
    public void A_declared_code_page_is_honoured()
    {
        using var folder = new ScratchFolder();
        string xml = "<?xml version='1.0' encoding='windows-1251'?>" + File(Decay).Replace("id=\"m\"", "name=\"Грипп\"");
        Assert.StartsWith(
            "# Грипп\n",
            SbmlFile.Import(folder.Write(CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes(xml))).Text
        );
    }

    [Fact]
    public void A_mutated_file_is_translated_or_refused()
    {
        string[] seeds =
        [
            File([
                .. Decay,
                Function("f", "x y", "(divide x y)"),
                Initial("k", "(@f A 3)"),
                Species("B", 1, isAmount: false),
                Reaction("s", "A = B", "(minus A B)"),
            ]),
            File([
                .. Decay,
                Parameter("y", 0),
                Rule("y", "($rateOf A)"),
                Rule("town", "1", "rate"),
                Event("(lt A 5)", "k=y; A=9"),
                Event("(gt k 1)", "A=k"),
            ]),
            SbmlFile.Export(Sim.Parse(ExportTests.Timeline)).Text,
        ];
        string[][] pieces = [.. seeds.Select(seed => Piece().Matches(seed).Select(piece => piece.Value).ToArray())];
        string[] odd =
        [
            "\"\"",
            "\"NaN\"",
            "\"-INF\"",
            "\"-1\"",
            "\"0\"",
            "\"1e308\"",
            "\"t\"",
            "\"true\"",
            "\"false\"",
            "<notanumber/>",
            "<true/>",
            "<power/>",
        ];
        ILookup<char, string> alike = pieces.SelectMany(each => each).Concat(odd).Distinct().ToLookup(Kind);
        int cases = Cases(1500),
            translated = 0;
        var random = new Random(1927);
        for (int i = 0; i < cases; i++)
        {
            string[] mutant = [.. pieces[i % pieces.Length]];
            for (int changes = random.Next(1, 4); changes > 0;)
            {
                int at = random.Next(mutant.Length);
                if (Kind(mutant[at]) == ' ' && random.Next(100) > 0)
                    continue;
                string[] others = [.. alike[Kind(mutant[at])]];
                mutant[at] = random.Next(10) == 0 ? "" : others[random.Next(others.Length)];
                changes--;
            }
            string xml = string.Concat(mutant);
            Exception failure = Record.Exception(() => Importer.Translate(xml, "m.xml"));
            Assert.True(failure is null or InputException { Diagnostics: [{ Line: > 0 } or { Code: "K501" }] }, $"{failure}\n{xml}");
            Assert.False(
                failure?.Message.Contains("its text would be refused") == true && !failure.Message.Contains("The run would end"),
                $"{failure}\n{xml}"
            );
            translated += failure is null ? 1 : 0;
        }
        Assert.InRange(translated, cases / 20, cases - cases / 20);
    }

    // Swapping like for like leaves the XML sound, so that the mutant reaches the translation.
    private static char Kind(string piece) =>
        piece.StartsWith('"') ? '"'
        : piece.EndsWith("/>", StringComparison.Ordinal) && piece.StartsWith('<') ? '/'
        : piece.StartsWith("<c", StringComparison.Ordinal) && piece.EndsWith('>') ? 'c'
        : ' ';

    [GeneratedRegex("""<c[in]>[^<]*</c[in]>|<\w+ ?/>|"[^"/]*"|"[^"]*"\s*|<?[^<"]+""")]
    private static partial Regex Piece();
}
