using Kermack.Engines;
using Kermack.Language.Printing;

namespace Kermack.Tests.Robustness;

public class ModelFuzzTests
{
    private const string FromFiles = """
        start 2020-03-01
        group age from "people.csv"
        param people[age] from "people.csv"
        param risk[age] = 0.02, 0.06, 0.06 in 0 .. 1 ~ beta(1, 2)
        param contacts[age, age] from "contacts.csv" balanced by people
        input season[age] from "season.csv" linear
        compartment S[a in age] = people[a] - I[a]
        compartment I[age] = 5 in 2 stages
        compartment waiting = 0 outside N
        let force[a in age] = season[a] * sum(b in age, contacts[a, b] * I[b] / N[b])
        flow infection[a in age]: S[a] -> I[a] + waiting at risk[a] * force[a]
        flow ageing[a in age]: S[a] -> S[next(a)] at 1 / 20 years
        flow death[a in age]: I[a] -> none after 3 days share 10%
        flow back[a in age]: I[a] -> S[a] after 3 days share rest
        observe cases[a in age] ~ negbin(new(infection[a]), 5)
        output young = cumulative(infection["0-4"]) + stage(I[75+], 2)
        from 1 to 2020-03-03: contacts["0-4", 75+] *= 0.5
        scenario shut {
          risk[75+] = 0
          contacts from "contacts.csv"
          when I > 16 until I < 9: risk *= 0.5
        }
        """;

    private const string Crossed = """
        group age = child, adult
        group place = 1 .. 3
        param k = 2
        param w[a in age] = if(a == child, 1, 2)
        param m[age, place] = 10, 20, 30; 40, 50, 60
        param trips[p in place, q in place] = abs(p - q) / 10
        compartment S[age, place] = m
        compartment I[a in age, p in place] = w[a] in k stages
        variable W[p in place] = 0 changing at I[p] - W[p]
        infected I
        susceptible S
        flow infection[a in age, p in place]: S[a, p] -> I[a, p] at 0.3 * I[p] / N[p] + W[p] / 100
        flow recovery: I -> S after 2 days
        flow travel[p in place, q in place] if p != q: I[p] -> I[q] at trips[p, q]
        flow birth[p in place]: none -> S[child, p] total sum(a in age if a > child, N[a, p]) / 100
        output near[p in place] = if(p < 3, I[p + 1], sum(m[age, 2]))
        on 1: move 40% of S[child] to S[adult]
        every 0.5 from 0 to 2: move 2 from none to I[adult, 1]
        when I[1] > 4: trips[1, 2] = 0
        scenario more {
          m = 1, 2, 3; 4, 5, 6
          I[child, 2] = 7
          from 1: w *= 2
        }
        """;

    private const string Small = """
        group g = a, "New York"
        param r[g] = 1, 2
        param c[g, g] = [[1, 0], [2, 1]]
        compartment S[g] = 9
        compartment I[i in g] = r[i]
        flow f[i in g, j in g] if c[i, j] > 0: S[i] -> I[j] at c[i, j] * I[previous(j)] / N
        flow h[i in g]: 2 I[i] -> S[a] total r[i]
        from 1: r[i in g] = c[i, a]
        """;

    private static readonly string[] Odd =
    [
        .. (
            "0|1|2|0.5|1e308|1e-320|1001|99999999999|0/0|1/0|-|-1|%|(|)|[|]|[]|{|}|,|;|:|..|=|*=|^|+|\"|\"\"|\n|#|\0|2020-02-30|9999-12-31|t|N|none|"
            + "in|if|from|to|next(a)|previous(a)|sum(|sum(I)|[age]|[a]|[a in age]|[place]|[g]|stage(I, 1)|new(f)|cumulative(infection)|"
            + "in 2 stages|outside N|balanced by|share rest|days|years|total|after|at|age|place|child|not|\"people.csv\"|column|β"
        )
            .Split('|')
            .Select(token => token + " "),
    ];

    private static readonly Engine[] Engines = [Engine.Ode, Engine.Euler, Engine.Exact, Engine.Binomial, Engine.Bernoulli, Engine.Network];

    [Theory]
    [InlineData(FromFiles)]
    [InlineData(Crossed)]
    public void The_seeds_are_sound(string text) =>
        Assert.NotEmpty(
            Groups
                .Grouped.Load(text, ("people.csv", People), ("contacts.csv", Contacts), ("season.csv", Season))
                .Run(new RunOptions { Until = 2 })
                .Final
        );

    internal const string People = "age,people\n0-4,100\n5-74,300\n75+,50\n",
        Contacts = ",0-4,5-74,75+\n0-4,3,3,0.5\n5-74,1,4,1\n75+,1,6,2\n",
        Season = "date,0-4,5-74,75+\n2020-03-01,1,1,1\n2020-03-02,2,1.5,1\n2020-03-09,1,1,0.5\n";

    [Fact]
    public void A_mutated_model_runs_or_is_refused()
    {
        string[] examples = [.. Model.Examples.Select(name => Bare(Model.Example(name).Text))],
            grouped = [FromFiles, Crossed, Small];
        Fuzz.Run(1000, fuzz =>
        {
            Random random = fuzz.Random;
            string Seed() => random.Pick(random.Next(3) == 0 ? examples : grouped);
            fuzz.Keep("people.csv", People);
            fuzz.Keep("contacts.csv", Contacts);
            fuzz.Keep("season.csv", Season);
            var model = Model.Load(fuzz.Write("model.epi", Mutator.Text(random, Seed(), Seed(), Odd)));
            if (model.Scenarios.Count > 0 && random.Next(2) == 0)
                model = model.WithScenario(random.Pick(model.Scenarios));
            Assert.NotEmpty(Equations.Plain(model) + Equations.Latex(model) + FlowDiagram.Mermaid(model));
            Engine engine = random.Pick(Engines);
            var options = new RunOptions
            {
                Engine = engine,
                Until = 2,
                Threads = 1,
                Dt = engine.IsStepwise ? 0.25 : null,
                Runs = engine.IsStochastic ? 1 : null,
                Seed = engine.IsStochastic ? 1 : null,
                Network = engine == Engine.Network ? "complete" : null,
            };

            // A mutant can be a sound model with billions of events, which need only show that it can be stopped.
            using var enough = new CancellationTokenSource(TimeSpan.FromSeconds(2));
            try
            {
                model.Run(options, null, enough.Token).Table.WriteCsv(TextWriter.Null);
            }
            catch (OperationCanceledException) when (enough.IsCancellationRequested) { }
        });
    }

    private static string Bare(string text) =>
        string.Join('\n', text.Split('\n').Select(line => line.Split('#')[0]).Where(line => line != ""));
}
