using Kermack.Sbml;
using static Kermack.Tests.Sbml.Xml;

namespace Kermack.Tests.Sbml;

/// <summary>Where SBML means something other than the nearest model text. The expected values are closed forms.</summary>
public class ImportTests
{
    private static void Close(double expected, double got) => Assert.Equal(expected, got, 1e-7 * (1 + System.Math.Abs(expected)));

    [Fact]
    public void Mass_action_reads_as_a_modeller_would_write_it()
    {
        Translation sir = Translate(
            Parameter("beta", 0.3),
            Parameter("gamma", 0.1),
            Species("S", 990, isAmount: false),
            Species("I", 10, isAmount: false),
            Species("R", 0),
            Species("cases", 0),
            Function("meet", "b x y", "(divide (times b x y) 1000)"),
            Reaction("infection", "S + I -> 2 I + cases", "(times town (@meet beta S I))"),
            Reaction("recovery", "I -> R", "(times gamma I)"),
            Event("(geq $time 30)", "beta=0.1")
        );
        Assert.Empty(sir.Warnings);
        Assert.Contains(
            "\nflow infection: S -> I + cases at beta * I / 1000\nflow recovery: I -> R at gamma\n\nfrom 30: beta = 0.1\n",
            sir.Text
        );
        Assert.Contains("\ncompartment R = 0\ncompartment cases = 0 outside N\n", sir.Text);
    }

    [Fact]
    public void A_reaction_that_ignores_an_empty_source_takes_it_below_zero()
    {
        Translation drain = Translate(Species("A", 2), Species("B", 0), Reaction("r", "A -> B", "1"));
        Assert.Contains("'r' can take 'A' below zero, these species are variables: A and B", Assert.Single(drain.Warnings).Message);
        Close(-3, Model.Parse(drain.Text).At(5, "A"));
    }

    [Fact]
    public void A_law_that_slows_to_nothing_stays_a_flow()
    {
        Model model = Import(Species("A", 2), Reaction("r", "A ->", "(minus 1 (exp (minus A)))"));
        Assert.Equal(["r"], model.Flows);
        Close(System.Math.Log(1 + (System.Math.Exp(2) - 1) * System.Math.Exp(-5)), model.At(5, "A"));
    }

    [Theory]
    [InlineData("(minus (times 2 A) B)")]
    [InlineData("(times town (plus (times 2 A) (times -1 B)))")]
    public void A_reversible_reaction_is_a_flow_each_way(string law)
    {
        Model model = Import(Species("A", 0), Species("B", 30), Reaction("r", "A = B", law));
        Assert.Contains("flow r: A -> B at 2\nflow r_back: B -> A at 1\n", model.Text);
        Close(10 * (1 - System.Math.Exp(-3)), model.At(1, "A"));
    }

    [Fact]
    public void A_rate_that_changes_sign_moves_people_back()
    {
        Model model = Import(Species("A", 5), Reaction("r", "-> A", "(times A (cos $time))"));
        Assert.Equal(["r", "r_back"], model.Flows);
        Close(5 * System.Math.Exp(System.Math.Sin(4)), model.At(4, "A"));
    }

    [Fact]
    public void An_irreversible_reaction_that_reverses_stops_the_run_unless_species_are_variables()
    {
        string xml = File(Species("A", 0), Reaction("r", "-> A", "(cos $time)"));
        Model Read(bool asVariables) => Model.Parse(Importer.Translate(xml, "m.xml", asVariables).Text);
        Assert.Equal("K701", Assert.Throws<ComputationException>(() => Read(false).At(4, "A")).Diagnostics[0].Code);
        Close(System.Math.Sin(4), Read(true).At(4, "A"));
    }

    [Theory]
    [InlineData("(divide k 2)", 1)]
    [InlineData("(minus k 2)", 2)]
    public void A_rate_needs_a_flow_back_only_if_events_can_make_it_negative(string value, int flows) =>
        Assert.Equal(
            flows,
            Import(Parameter("k", 1), Species("A", 5), Reaction("r", "A ->", "(times k A)"), Event("(lt A 2)", $"k={value}")).Flows.Count
        );

    [Fact]
    public void A_concentration_is_the_amount_over_the_size()
    {
        Model model = Import(
            """<compartment id="lake" size="4" constant="false"/>""",
            Species("A", 8, "lake", isAmount: false),
            Species("B", 8, "lake", isAmount: false),
            Rule("lake", "(plus 4 $time)"),
            Rule("B", "1", "rate"),
            Reaction("r", "A -> ", "A")
        );
        Close(8 * 4 / 6.0, model.At(2, "A"));
        Close((2 + 2) * 6, model.At(2, "B"));
    }

    [Fact]
    public void An_initial_assignment_does_not_follow_what_changes_later()
    {
        Model model = Import(
            Parameter("k", 2),
            Parameter("first", 0),
            Species("A", 10),
            Initial("first", "(times k A)"),
            Reaction("r", "A ->", "A"),
            Event("(gt $time 1)", "k=7")
        );
        Assert.Equal((20, 7), (model.At(2, "first"), model.At(2, "k")));
        Assert.Equal(30, model.With("A_start", 15).At(2, "first"));
    }

    [Fact]
    public void Time_has_no_unit_to_be_checked() =>
        Close(2 + 8 / 3.0, Import(Species("A", 0), Reaction("r", "-> A", "(plus $time (power $time 2))")).At(2, "A"));

    [Fact]
    public void Local_parameters_hide_global_ones_and_one_another()
    {
        static string Local(int value) => $"""<localParameter id="k" value="{value}"/>""";
        Model model = Import(
            Parameter("k", 100),
            Species("A", 0),
            Reaction("a", "-> A", "k", Local(1)),
            Reaction("b", "-> A", "k", Local(10)),
            Reaction("c", "-> A", "k")
        );
        Assert.Equal(["k", "k_a", "k_b"], model.Parameters.Select(parameter => parameter.Name));
        Close(111, model.At(1, "A"));
    }

    public static TheoryData<string> SpecialWords =>
        [
            .. (
                "t none and or not N pi day days years hour at after total share rest per in from to on when until every move set of "
                + "if min sum next exp stage stages outside changing group observe param let flow time date run start new_r part_1 e E1"
            ).Split(' '),
        ];

    [Theory, MemberData(nameof(SpecialWords))]
    public void Any_word_can_be_an_id(string word)
    {
        Model asSpecies = Import(
            Species(word, 8),
            Species("B", 0),
            Reaction("r", $"2 {word} -> B", $"(power {word} 2)"),
            Event("(geq $time 1)", $"{word}=1")
        );
        Close(64 / 17.0 + 1 / 3.0, asSpecies.Run(new RunOptions { Until = 2, Atol = 1e-12 }).Final["B"]);
        Model asParameter = Import(Parameter(word, 2), Species("B", 0), Reaction("r", "-> B", word), Event("(geq $time 1)", $"{word}=3"));
        Close(5, asParameter.At(2, "B"));
        Close(2, Import(Species("B", 0), Reaction(word, "-> B", "1")).At(2, "B"));
    }

    [Theory]
    [InlineData("(minus a (minus b c))", 5)]
    [InlineData("(divide a (divide b c))", 14 / 4.0)]
    [InlineData("(divide a (times b c))", 7 / 8.0)]
    [InlineData("(power (power c c) b)", 256)]
    [InlineData("(power (minus c) c)", 4)]
    [InlineData("(minus (power c c))", -4)]
    [InlineData("(power -2 c)", 4)]
    [InlineData("(power c (minus c))", 0.25)]
    [InlineData("(lt (lt c b) 1)", 0)]
    [InlineData("(lt c b a)", 1)]
    [InlineData("(plus (not (gt a b)) 3)", 3)]
    [InlineData("(and (or (gt a b) (gt b a)) (gt c a))", 0)]
    [InlineData("(xor (gt a b) (gt a c) (gt b c))", 1)]
    [InlineData("(rem (minus a) b)", -3)]
    [InlineData("(quotient (minus a) b)", -1)]
    [InlineData("(ceiling (divide a b))", 2)]
    [InlineData("(tanh (times a 1000))", 1)]
    [InlineData("(times a 1e-30 1e30)", 7)]
    public void Formulas_keep_their_meaning(string formula, double expected) =>
        Close(expected, Import(Parameter("a", 7), Parameter("b", 4), Parameter("c", 2), Parameter("x", 0), Rule("x", formula)).At(1, "x"));

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 2)]
    public void A_trigger_that_is_true_at_the_start_fires_there_only_if_it_was_false_before(bool wasTrue, double firings) =>
        Assert.Equal(firings, Import(Parameter("n", 0), Event("(gt (cos $time) 0)", "n=(plus n 1)", wasTrue)).At(7, "n"));

    [Theory]
    [InlineData(true, 2, 1)]
    [InlineData(false, 2, 2)]
    public void Events_of_one_moment_take_their_values_when_the_file_says(bool early, double x, double y)
    {
        Model model = Import(
            Parameter("x", 1),
            Parameter("y", 2),
            Event("(geq $time 1)", "x=y", early: early, more: $"<priority>{Math("2")}</priority>"),
            Event("(geq $time 1)", "y=x", early: early, more: $"<priority>{Math("1")}</priority>")
        );
        Assert.Equal((x, y), (model.At(2, "x"), model.At(2, "y")));
    }

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 1)]
    public void Only_a_persistent_event_outlives_its_trigger(bool persistent, double firings)
    {
        string once = Event("(and (geq $time 1) (lt n 1))", "n=(plus n 1)", persistent: persistent, early: false);
        Assert.Equal(firings, Import(Parameter("n", 0), once, once).At(2, "n"));
    }

    [Fact]
    public void An_event_that_a_higher_priority_triggers_goes_before_those_waiting()
    {
        static string Ranked(int priority, string trigger, string assignments) =>
            Event(trigger, assignments, persistent: false, early: false, more: $"<priority>{Math($"{priority}")}</priority>");
        Model model = Import(
            Parameter("order", 0),
            Ranked(1, "(geq $time 1)", "order=(plus (times 10 order) 1)"),
            Ranked(2, "(geq $time 1)", "order=(plus (times 10 order) 2)"),
            Ranked(3, "(gt order 0)", "order=(plus (times 10 order) 3)")
        );
        Assert.Equal(231, model.At(2, "order"));
    }

    [Theory]
    [InlineData("3600", "hours", 0)]
    [InlineData("31536000", "years", 0)]
    [InlineData("60", "days", 1)]
    public void The_unit_of_time_is_kept_or_warned_of(string seconds, string unit, int warnings)
    {
        Translation translation = Importer.Translate(File(Species("A", 1)).Replace("86400", seconds), "m.xml");
        Assert.Equal((unit, warnings), (Model.Parse(translation.Text).TimeUnit, translation.Warnings.Count));
    }
}
