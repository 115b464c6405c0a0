using System.Text.RegularExpressions;
using Kermack.Sbml;

namespace Kermack.Tests.Sbml;

/// <summary>Short ways to write SBML in a test. Formulas are in prefix form, as in (times k S).</summary>
internal static partial class Xml
{
    private static readonly Dictionary<string, string> Lists = new()
    {
        ["functionDefinition"] = "listOfFunctionDefinitions",
        ["unitDefinition"] = "listOfUnitDefinitions",
        ["compartment"] = "listOfCompartments",
        ["species"] = "listOfSpecies",
        ["parameter"] = "listOfParameters",
        ["initialAssignment"] = "listOfInitialAssignments",
        ["assignmentRule"] = "listOfRules",
        ["rateRule"] = "listOfRules",
        ["algebraicRule"] = "listOfRules",
        ["constraint"] = "listOfConstraints",
        ["reaction"] = "listOfReactions",
        ["event"] = "listOfEvents",
    };

    /// <summary>A file in days with a container 'town' of size 1, and each part on a line of its own.</summary>
    public static string File(params IEnumerable<string> parts)
    {
        string[] all =
        [
            """<unitDefinition id="day"><listOfUnits><unit kind="second" multiplier="86400"/></listOfUnits></unitDefinition>""",
            """<compartment id="town" size="1" constant="true"/>""",
            .. parts,
        ];
        IEnumerable<string> lists = all.GroupBy(part => Lists[Word().Match(part).Value[1..]])
            .Select(list => $"<{list.Key}>\n{string.Join('\n', list)}\n</{list.Key}>");
        return $"""
            <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
            <model id="m" timeUnits="day">
            {string.Join('\n', lists)}
            </model>
            </sbml>
            """;
    }

    /// <summary>How many random cases to try. KERMACK_FUZZ_FACTOR asks for a longer search.</summary>
    public static int Cases(int usual) => usual * int.Parse(Environment.GetEnvironmentVariable("KERMACK_FUZZ_FACTOR") ?? "1");

    public static Translation Translate(params IEnumerable<string> parts) => Importer.Translate(File(parts), "m.xml");

    public static Model Import(params IEnumerable<string> parts) => Model.Parse(Translate(parts).Text);

    public static Diagnostic Refusal(string xml) =>
        Assert.Single(Assert.Throws<InputException>(() => Importer.Translate(xml, "m.xml")).Diagnostics);

    public static double At(this Model model, double time, string expression) =>
        model
            .Run(
                new RunOptions
                {
                    Until = time,
                    Every = time,
                    Columns = $"0 + {expression}",
                    Rtol = 1e-11,
                    Atol = 1e-13,
                }
            )
            .Table.Numbers($"0 + {expression}")[^1];

    public static string Species(string id, double amount, string container = "town", bool isAmount = true, bool isBoundary = false) =>
        FormattableString.Invariant($"""<species id="{id}" compartment="{container}" initialAmount="{amount}" """)
        + $"""hasOnlySubstanceUnits="{Flag(isAmount)}" boundaryCondition="{Flag(isBoundary)}" constant="false"/>""";

    public static string Parameter(string id, double value) =>
        FormattableString.Invariant($"""<parameter id="{id}" value="{value}" constant="false"/>""");

    public static string Rule(string id, string formula, string kind = "assignment") =>
        $"""<{kind}Rule variable="{id}">{Math(formula)}</{kind}Rule>""";

    public static string Initial(string id, string formula) => $"""<initialAssignment symbol="{id}">{Math(formula)}</initialAssignment>""";

    public static string Function(string id, string arguments, string formula) =>
        $"""<functionDefinition id="{id}"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda>"""
        + string.Concat(arguments.Split(' ').Select(name => $"<bvar><ci>{name}</ci></bvar>"))
        + $"{Terms(formula)}</lambda></math></functionDefinition>";

    /// <summary>The scheme is as in "2 A + B -> C", or has "=" if it is reversible.</summary>
    public static string Reaction(string id, string scheme, string law, string locals = "")
    {
        string[] sides = scheme.Split(["->", "="], StringSplitOptions.TrimEntries);
        static string Side(string side) =>
            string.Concat(
                side.Split('+', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    .Select(party => party.Split(' '))
                    .Select(party =>
                        $"""<speciesReference species="{party[^1]}" stoichiometry="{(party.Length == 1 ? "1" : party[0])}"/>"""
                    )
            );
        return $"""<reaction id="{id}" reversible="{Flag(scheme.Contains('='))}"><listOfReactants>{Side(sides[0])}</listOfReactants>"""
            + $"<listOfProducts>{Side(sides[1])}</listOfProducts>"
            + $"<kineticLaw>{Math(law)}<listOfLocalParameters>{locals}</listOfLocalParameters></kineticLaw></reaction>";
    }

    /// <summary>The assignments are as in "x=1; y=(plus x 1)".</summary>
    public static string Event(
        string trigger,
        string assignments,
        bool wasTrue = true,
        bool persistent = true,
        bool early = true,
        string more = ""
    ) =>
        $"""<event useValuesFromTriggerTime="{Flag(early)}"><trigger initialValue="{Flag(wasTrue)}" persistent="{Flag(persistent)}">"""
        + $"{Math(trigger)}</trigger>{more}<listOfEventAssignments>"
        + string.Concat(
            assignments
                .Split("; ")
                .Select(each => each.Split('='))
                .Select(each => $"""<eventAssignment variable="{each[0]}">{Math(each[1])}</eventAssignment>""")
        )
        + "</listOfEventAssignments></event>";

    public static string Math(string formula) => $"""<math xmlns="http://www.w3.org/1998/Math/MathML">{Terms(formula)}</math>""";

    // A head with @ calls a function definition, and a word with $ is one of SBML's symbols.
    private static string Terms(string formula) =>
        Word()
            .Replace(formula.Replace(")", " )"), word => word.Value switch
                {
                    ")" => "</apply>",
                    ['(', '@', .. var function] => $"<apply><ci>{function}</ci>",
                    ['(', '$', .. var symbol] => $"<apply>{Symbol(symbol)}",
                    ['(', .. var head] => $"<apply><{head}/>",
                    ['$', .. var symbol] => Symbol(symbol),
                    ['-' or (>= '0' and <= '9'), ..] => $"<cn>{word.Value}</cn>",
                    _ => $"<ci>{word.Value}</ci>",
                });

    private static string Symbol(string name) => $"""<csymbol definitionURL="http://www.sbml.org/sbml/symbols/{name}">x</csymbol>""";

    private static string Flag(bool value) => value ? "true" : "false";

    [GeneratedRegex(@"[^\s>]+")]
    private static partial Regex Word();
}
