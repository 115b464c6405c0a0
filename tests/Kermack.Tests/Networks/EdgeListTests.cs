using Kermack.Networks;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Networks;

public class EdgeListTests
{
    [Theory]
    [InlineData("1,2;2,3;3,4")]
    [InlineData("4 3;2 3;2 1")]
    [InlineData("from,to;1,2.0;2,3.0;3,4.0")]
    [InlineData("from,to;1,2;2,1e+05;100000,100001")]
    [InlineData("a,b;b,c;c,d")]
    [InlineData("Ann,Bob;Bob,Cat;Cat,Dan")]
    [InlineData("Source,Target,Type;Ann,Bob,Undirected;Bob,Cat,Undirected;Cat,Dan,Undirected")]
    [InlineData("from,to;Ann,Jos\u00e9;Jose\u0301,Leopold;Leopold,Margaret")]
    [InlineData("pupil,friend;Ann,Bob;Bob,Cat;Cat,Dan")]
    [InlineData("# a path;1\t2;2\t3;3\t4")]
    [InlineData(",from,to;1,1,2;2,2,3;3,3,4")]
    [InlineData("1,2;2,1;2,3;3,3;3,4;3,4")]
    public void A_path_of_four_is_read_however_it_is_written(string text) =>
        Assert.Equal([(0, 1, 1), (1, 2, 1), (2, 3, 1)], Read(text).Graph.Edges());

    [Theory]
    [InlineData("1,2,0.5;2,3,2")]
    [InlineData("Ann,Bob,0.5;Bob,Cat,2")]
    [InlineData("weight,from,to;0.5,1,2;2,2,3")]
    [InlineData("who,whom,hours;1,2,0.25;2,1,0.25;2,3,2;1,3,0")]
    public void Weights_are_found_and_repeats_add_up(string text) => Assert.Equal([(0, 1, 0.5), (1, 2, 2)], Read(text).Graph.Edges());

    [Fact]
    public void Self_loops_and_repeats_are_reported_and_nobody_is_lost()
    {
        EdgeList list = Read("from,to;1,2;2,1;1,2;9,9");
        Assert.Equal((3, 1L, 1, 2), (list.Graph.People, list.Graph.Pairs, list.SelfLoops, list.Repeats));
        Assert.Equal(
            ["1 self-loop was left out, since nobody infects themselves.", "2 repeated edges were merged, so that each pair counts once."],
            list.Remarks
        );
    }

    [Theory]
    [InlineData("from,to;Ann,Bob;bob,Cat", "'Bob' and 'bob' were taken as different people")]
    [InlineData("from,to;1,2;2,3;3,4x;3,4;4,5", "'4x' also counts")]
    public void A_likely_slip_in_a_name_is_pointed_out(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Single(Read(text).Remarks));

    [Theory]
    [InlineData("from,to,weight;1,2,1;2,3,-1", ":3:5: error K504: '-1' cannot be a weight")]
    [InlineData("from,to,weight;1,2,1;2,3,;3,4,1", "no weight")]
    [InlineData("from,to,weight;1,2,1;2,3,lots;3,4,1", "'lots'")]
    [InlineData("from,to,weight;Ann,Bob,#REF!;Bob,Cat,1;Cat,Ann,2", "'#REF!'")]
    [InlineData("from,to;1,2;2,;3,4", "name is missing")]
    [InlineData("from,to", "joins nobody")]
    [InlineData("1,1;2,2", "joins nobody")]
    [InlineData("1;2;3", "one column")]
    [InlineData("1,2,3,4;2,3,4,5", "not clear which two")]
    [InlineData("140,1,2;160,2,3;180,3,1", "second and third columns")]
    [InlineData("from,to,hours,metres;1,2,3,4", "'hours' or 'metres'")]
    [InlineData("from,to;a,b;from,to;b,c", "appears again")]
    public void A_doubtful_file_is_refused(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("20 501 507;40 501 503;60 501 509;80 509 503", "people 2,3 time 1", 4, 4)]
    [InlineData("20 501 507;40 501 503;40 501 503", "people 2,3 time 1", 3, 3)]
    [InlineData("1,2,1700000000;2,3,1600000000;1,2,1700000500", "time 3", 3, 3)]
    [InlineData("1,2,20;2,3,40;1,2,60;3,1,80", "time 3", 3, 4)]
    [InlineData("person,contact,age;A,B,30;B,C,40;C,D,5;D,A,70", "weight none", 4, 4)]
    [InlineData("from,to,Household ID;A,B,1;B,C,2", "weight none", 3, 2)]
    [InlineData("from,to,hours,metres;1,2,3,4", "weight 4", 2, 4)]
    [InlineData("from\tto\tweight;a\tb\t1,250;b\tc\t2,750", "decimal comma", 3, 4)]
    public void A_refusal_names_the_words_that_settle_it(string text, string options, int people, double weight)
    {
        Assert.Contains($"'{options}'", Assert.Throws<InputException>(() => Read(text)).Message);
        ContactGraph graph = Net.WithFile(text, path => EdgeList.Read($"{path} {options}")).Graph;
        Assert.Equal((people, weight), (graph.People, graph.Edges().Sum(edge => edge.Weight)));
    }

    [Fact]
    public void A_third_column_of_unknown_meaning_draws_a_warning() =>
        Assert.Contains("'metres' were taken as weights", Assert.Single(Read("from,to,metres;1,2,3;2,3,4").Remarks));

    [Fact]
    public void A_network_that_cannot_fit_in_memory_is_refused_by_its_size()
    {
        NetworkMemory.Require("random:10", 1e6, 10);
        string message = Assert.Throws<InputException>(() => NetworkMemory.Require("random:10", 6e13, 10)).Message;
        Assert.Contains("60000000000000 people and 300000000000000 links", message);
    }

    [Fact]
    public void The_hospital_ward_runs_and_its_timed_records_give_the_same_network()
    {
        string edges = PublishedFileTests.PathOf("sociopatterns-hospital/edges.csv");
        ContactGraph graph = EdgeList.Read(edges).Graph;
        Assert.Equal((75, 1139L, 32424.0), (graph.People, graph.Pairs, graph.Edges().Sum(edge => edge.Weight)));
        Assert.Equal(graph.Edges(), EdgeList.Read(PublishedFileTests.PathOf("sociopatterns-hospital/contacts.csv")).Graph.Edges());

        Tool tool = Tool.Done("run town-flu --seed 1 --runs 200 --json --network", edges);
        Near.Absolute(75, tool.Number("final", "S") + tool.Number("final", "R") + tool.Number("final", "I"), 1e-9);
        Assert.InRange(tool.Number("cumulative", "infection"), 20, 50);
    }

    private static EdgeList Read(string text) => Net.WithFile(text, path => EdgeList.Read(path));
}
