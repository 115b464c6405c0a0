using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Groups;

public class CrossedBalancingTests
{
    private const string Groups = "until 1\ngroup age = y, o\ngroup sex = f, m\nparam people[age, sex] = 500, 520; 400, 250\n";

    [Fact]
    public void A_table_of_crossed_groups_is_balanced()
    {
        string[] labels = ["y,f", "y,m", "o,f", "o,m"],
            contacts = "6 3 1.5 0.5 2 7 1 0.8 2.5 1 3 1 0.4 2.2 2.4 2".Split(' ');
        using var folder = new ScratchFolder();
        folder.Write(
            "participant age,participant sex,contact age,contact sex,contacts\n"
                + string.Concat(contacts.Select((value, i) => $"{labels[i / 4]},{labels[i % 4]},{value}\n")),
            "c.csv"
        );
        string path = folder.Write(
            Groups
                + """
                param c[age, sex, age, sex] from "c.csv" balanced by people
                compartment S[a in age, s in sex] = people[a, s] - 1
                compartment I[age, sex] = 1
                compartment R[age, sex] = 0
                flow inf[a in age, s in sex]: S[a, s] -> I[a, s] at 0.05 * sum(b in age, u in sex, c[a, s, b, u] * I[b, u] / N[b, u])
                flow rec: I -> R after 4 days
                """,
            "model.epi"
        );
        Assert.Contains("2.00958", Tool.Done($"analyse {path}").Out);
    }

    // Each table has 4 contacts from the young to the old and 1 the other way.
    [Theory]
    [InlineData("c[a in age, b in age, s in sex, u in sex]", "people", "c[y, o, f, m]", 250.0 / 500)]
    [InlineData("c[s in sex, a in age, u in sex, b in age]", "people", "c[m, y, f, o]", 400.0 / 520)]
    [InlineData("c[a in age, b in age, s in sex]", "people", "c[y, o, m]", 250.0 / 520)]
    [InlineData("c[s in sex, a in age, b in age]", "byAge", "c[f, y, o]", 3)]
    public void The_groups_may_come_in_any_order_and_one_may_be_shared(string table, string sizes, string cell, double ratio)
    {
        Model model = Model.Parse(
            Groups + $"param byAge[age] = 1, 3\nparam {table} = if(a == y, 4, 1) balanced by {sizes}\ncompartment X = 0\noutput x = {cell}"
        );
        Near.Relative((4 + ratio) / 2, model.Run().Final["x"], 1e-14);
    }

    [Fact]
    public void A_large_sparse_table_gets_its_mirror_cells()
    {
        using var folder = new ScratchFolder();
        string others = string.Concat(Enumerable.Range(2, 18).Select(place => $"{place},m,{place},f,1\n"));
        folder.Write("from place,from sex,to place,to sex,contacts\n1,f,20,m,4\n" + others, "c.csv");
        string path = folder.Write(
            "until 1\ngroup place = 1 .. 20\ngroup sex = f, m\nparam people[place, sex] = 10\ncompartment X = 0\n"
                + "param c[place, sex, place, sex] from \"c.csv\" balanced by people\n"
                + "output x[p in place, s in sex] = sum(q in place, u in sex, c[p, s, q, u])",
            "model.epi"
        );
        Assert.Equal(2, Model.Load(path).Run().Final["x[20,m]"]);
    }

    [Theory, InlineData("c[age, sex]"), InlineData("c[age, age, age]")]
    public void A_table_with_no_pairs_is_refused(string table) =>
        Assert.Contains(
            "groups with themselves",
            Assert.Throws<InputException>(() => Model.Parse(Groups + $"compartment X = 0\nparam {table} = 1 balanced by people")).Message
        );
}
