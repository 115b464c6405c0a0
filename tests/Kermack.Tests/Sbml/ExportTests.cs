using System.Diagnostics;
using System.Xml.Linq;
using Kermack.Sbml;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Sbml;

public class ExportTests
{
    private const string Sir =
        "until 60; param beta = 0.4; param gap = 7; compartment S = 1000 - I; compartment I = 10 in 2 stages; compartment R = 0;"
        + "flow infection: S -> I at beta * I / N; flow recovery: I -> R after 6 days;";

    // The labels "0-4" and "0+4" would have one id.
    private const string Ages =
        "until 40; group age = \"0-4\", \"0+4\", old; param risk[age] = 0.3, 0.4, 0.6; compartment S[age] = 300; compartment R[age] = 0;"
        + "compartment I[age] = 5 in 2 stages; flow infection[a in age]: S[a] -> I[a] at risk[a] * I / N;"
        + "flow recovery[a in age]: I[a] -> R[a] after 6; flow ageing[a in age]: I[a] -> I[next(a)] at 0.05;";

    internal const string Timeline =
        Sir + "from 5 to 20: beta = 0.2; when I > 50 until I < 20: beta *= 0.5; every gap from 3: move 5% of S to R";

    private static readonly string[] Texts =
    [
        Timeline,
        Sir + "from 5 to 40: beta = 0.2; from 10 to 20: beta = 0.9; from -3 to 8: beta = 0.6; from -9: beta = 0.5; from 10 to 12: beta = 0",
        Sir
            + "from gap to 3: beta = 5; from 2 * gap to 30: beta = 0.1 + t / 100; when I > 30 until R > 300: beta = 0.3;"
            + "when t > 40: beta *= 2",
        Sir + "on 10: move 50% of S to R; on 10: move 300 from S to I; on 10: move 1000 from R to none; on -1: move 5 from none to I",
        Sir + "on 0: move 4 from I to R; every 0.1 from -0.3 to 0.7: move 1 from none to I; on 60: move 100% of I to I",
        Sir + "when I > 60: move 50% of I to R; when I > 55 until I < 40: move 20 from S to R; when R > 200: move 9 from none to I",
        Sir + "compartment V = 0 outside N; flow doses: S -> V total 40; flow waning: R -> S at 0.01",
        Sir + "compartment V = 0; flow a: S -> V total 30; flow b: S -> none total 10; flow arrivals: none -> S total 5",
        Sir
            + "variable W = beta changing at I - W / 3; flow water: S -> I at W / 1e5;"
            + "output seen = round(cumulative(infection) / 400) + ceil(-t / 70)",
        Sir + "compartment H = 0; compartment D = 0; flow f: R -> H after 9 share 20% + t / 1000; flow g: R -> 2 D after 9 share rest",
        Sir + "variable W = 0 changing at I; every 9 from 4: set W to R, R to W / 100, I to 40; when W > 300: set S to S / 2",
        Ages
            + "from 5 to 30: risk = 0.5; from 10 to 20: risk[old] = 0.1; when I > 90 until I < 60: risk[\"0-4\"] *= 0.2;"
            + "output c = cumulative(infection[old])",
        Ages + "every 10 from 5: move 30% of I[a in age] to I[next(a)]; on 12: move 100 from S to R; on 20: set R[a in age] to I[a]",
        "time in weeks; until 9; param β = 2; param beta = 1; param 率 = 1 / 3 days; compartment É = 9;"
            + "flow É: É -> none at β * beta * 率 / 9",
        "until 5; param people = 0; compartment A = people; compartment B = 0; compartment C = 5 outside N;"
            + "flow f: A -> B at B / N; flow g: C -> none at 1",
    ];

    public static TheoryData<string> Examples => [.. Model.Examples];

    public static TheoryData<string> Models => [.. Texts];

    private static Model WithInput(string how) =>
        Sim.WithSeries(Sir + $"input x from \"series.csv\" {how}; flow f: S -> R at x / 100", "time,x;2,1;10,3;11,0;30,2");

    private static IEnumerable<Model> WithScenarios(Model model) => model.Scenarios.Select(model.WithScenario).Prepend(model);

    [Theory, MemberData(nameof(Examples))]
    public void An_example_comes_back_with_the_same_results(string name) =>
        Assert.All(WithScenarios(Model.Example(name)), SurvivesTheRoundTrip);

    [Theory, MemberData(nameof(Models))]
    public void Each_part_of_the_language_comes_back_with_the_same_results(string text) => SurvivesTheRoundTrip(Sim.Parse(text));

    [Theory, InlineData(""), InlineData("linear")]
    public void An_input_becomes_a_formula_in_time(string how) => SurvivesTheRoundTrip(WithInput(how));

    [Fact]
    public void A_random_timeline_comes_back_with_the_same_results()
    {
        var random = new Random(1927);
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        string Time() => Pick("-2", "0", "5", "gap", "7", "12.5", "30");
        string When() => $"when {Pick("I > 40", "I > 40 until I < 25", "R > 100", "S < 900 until I < 10", "t >= 7", "I > 5")}";
        string Change() =>
            Pick($"from {Time()}", $"from {Time()} to 33", $"from {Time()} to gap + 5", When())
            + $": beta {Pick("= 0.1", "= 0.7", "*= 0.6")}";
        string Move() =>
            $"{Pick($"on {Time()}", $"every 5 from {Time()}", $"every gap from {Time()} to 35", When())}: "
            + Pick("move 10% of S to R", "move 15 from I to none", "move 4 from none to I", "move 50% of R to S", "set R to R / 2 + I");
        for (int i = 0; i < Xml.Cases(60); i++)
            SurvivesTheRoundTrip(
                Sim.Parse(Sir + string.Join(';', Enumerable.Range(0, random.Next(1, 5)).Select(_ => Pick(Change(), Move()))))
            );
    }

    [Fact]
    public void Parameters_stay_parameters()
    {
        Model model = Sim.Parse(Timeline),
            back = Back(model);
        var values = new Dictionary<string, double> { ["beta"] = 0.7, ["gap"] = 11 };
        Assert.Equal(model.With(values).With("I", 30).Run().Final["R"], back.With(values).With("I_1", 30).Run().Final["R"], 1e-3);
    }

    [Fact]
    public void Groups_that_start_alike_can_be_set_apart()
    {
        Model back = Back(Sim.Parse("until 1; group age = a, b; compartment S[age] = 10; compartment I[age] = 1"));
        Assert.Equal(13, back.With("S_a", 3).Run().Final["S"]);
    }

    [Fact]
    public void The_command_applies_the_scenario_and_the_settings()
    {
        string xml = Tool.Done("export lockdown --scenario no_lockdown --set R0=3").Out;
        string ValueOf(string id) =>
            (string)XDocument.Parse(xml).Descendants().Single(each => (string)each.Attribute("id") == id).Attribute("value");
        Assert.Equal(("3", "1"), (ValueOf("R0"), ValueOf("remaining")));
    }

    [Fact]
    public void What_only_fitting_uses_is_left_out_with_a_warning() =>
        Assert.Collection(
            SbmlFile.Export(Sim.Parse(Sir + "param p = 0.5 ~ beta(2, 2); observe cases ~ poisson(p * new(infection))")).Warnings,
            warning => Assert.Contains("priors", warning.Message),
            warning => Assert.Contains("observations", warning.Message)
        );

    [Fact]
    public void Shared_parts_are_written_once()
    {
        string doublings = string.Concat(Enumerable.Range(1, 200).Select(i => $"let x{i} = (x{i - 1} + x{i - 1}) / 2;"));
        Model model = Sim.Parse($"until 2; compartment A = 9; let x0 = A / 9; {doublings} flow f: A -> none at x200");
        Assert.InRange(SbmlFile.Export(model).Text.Length, 0, 300_000);
        SurvivesTheRoundTrip(model);
    }

    [Fact]
    public void LibSbml_finds_no_error_in_any_export()
    {
        const string Validator = """
            import sys
            try:
                import libsbml
            except ImportError:
                sys.exit(77)
            for path in sys.argv[1:]:
                document = libsbml.readSBML(path)
                document.checkConsistency()
                problems = [document.getError(i) for i in range(document.getNumErrors())]
                print(path, [each.getMessage() for each in problems if each.isError() or each.isFatal()])
            """;
        using var folder = new ScratchFolder();
        string[] paths =
        [
            .. Model
                .Examples.Select(Model.Example)
                .SelectMany(WithScenarios)
                .Concat(Texts.Select(Sim.Parse))
                .Append(WithInput("linear"))
                .Select((model, i) => folder.Write(SbmlFile.Export(model).Text, $"{i}-{model.Name}.xml")),
        ];
        Assert.SkipUnless(File.Exists("/usr/bin/python3"), "There is no /usr/bin/python3.");
        using var python = Process.Start(
            new ProcessStartInfo("/usr/bin/python3", ["-c", Validator, .. paths]) { RedirectStandardOutput = true }
        );
        string[] verdicts = python.StandardOutput.ReadToEnd().TrimEnd().Split('\n');
        python.WaitForExit();
        Assert.SkipWhen(python.ExitCode == 77, "libSBML is missing. Debian's package is python3-sbml5.");
        Assert.All(paths.Zip(verdicts), each => Assert.True(each.Second == $"{each.First} []", each.Second));
        Assert.Equal(paths.Length, verdicts.Length);
    }

    internal static Model Back(Model model) => Model.Parse(Importer.Translate(SbmlFile.Export(model).Text, "m.xml").Text);

    private static void SurvivesTheRoundTrip(Model model)
    {
        Model back = Back(model);
        Assert.Equal(
            (model.TimeUnit, model.Start, model.Checked.PeopleStates),
            (back.TimeUnit, back.Start, Math.Min(back.Checked.PeopleStates, model.Checked.PeopleStates))
        );
        var options = new RunOptions { Rtol = 1e-11, Atol = 1e-11 };
        (Table expected, Table got) = (model.Run(options).Table, back.Run(options).Table);
        Dictionary<string, string> ids = XDocument
            .Parse(SbmlFile.Export(model).Text)
            .Descendants()
            .Where(each => each.Name.LocalName is "species" or "parameter")
            .DistinctBy(each => (string)(each.Attribute("name") ?? each.Attribute("id")))
            .ToDictionary(each => (string)(each.Attribute("name") ?? each.Attribute("id")), each => (string)each.Attribute("id"));
        Assert.Equal(expected.Numbers("time"), got.Numbers("time"));
        foreach (string name in model.Checked.Reported.Select(quantity => quantity.Name))
        {
            double allowed = 1e-6 * expected.Numbers(name).Max(Math.Abs) + 1e-9;
            foreach ((int row, (double before, double after)) in expected.Numbers(name).Zip(got.Numbers(ids[name])).Index())
                Assert.True(
                    Math.Abs(before - after) <= allowed,
                    $"{name} in row {row} is {after}, not {before}, in\n{model.Text}\n\n{back.Text}"
                );
        }
    }
}
