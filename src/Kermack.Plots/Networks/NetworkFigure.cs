using System.Numerics;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Models;
using Kermack.Networks;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Plots.Networks;

/// <summary>A small network at some moments of the first run, with each person in the colour of their compartment.</summary>
internal sealed class NetworkFigure
{
    private const int MostPeople = 1000,
        MostLinks = 10_000,
        MostMoments = 6;
    private const double Reach = 1.03;
    private static readonly FigureStyle LinkInk = new(0x777777),
        GoneInk = new(0xBBBBBB);

    private readonly RunSetup setup;
    private readonly CheckedModel model;
    private readonly ContactGraph graph;
    private readonly double[] times;

    /// <summary>Refuses what cannot be drawn, so that it can be made before the runs.</summary>
    public NetworkFigure(RunSetup setup, IEnumerable<double> moments)
    {
        static InputException Refusal(ErrorCode code, string cause, string fix) => new(code, null, cause, fix);
        (this.setup, model, times) = (setup, setup.Job.Model, [.. moments.Distinct().Order()]);
        graph =
            setup.Network ?? throw Refusal(ErrorCode.BadOption, "--snapshots draws a network, and this run has none.", "Add --network.");
        if (graph.IsComplete)
            throw Refusal(
                ErrorCode.BadOption,
                "On a complete network everyone is alike, so only counts are followed and there is nobody to draw.",
                "Leave out --snapshots, or give another network."
            );
        if (graph.People > MostPeople || graph.Pairs > MostLinks)
            throw Refusal(
                ErrorCode.TooLarge,
                $"A network of {Wording.Number(graph.People)} people and {Wording.Number(graph.Pairs)} links is too large to draw.",
                $"--snapshots takes up to {MostPeople} people and {MostLinks} links. Use a smaller population, or leave it out to "
                    + "draw the curves."
            );
        if (times.Length > MostMoments || !times.All(time => time >= 0 && time <= setup.Job.Until))
            throw Refusal(
                ErrorCode.BadOption,
                $"--snapshots is {Wording.List(times.Select(Wording.Number))}.",
                $"Give up to {MostMoments} times from 0 to the end of the run, {Wording.Number(setup.Job.Until)}."
            );
    }

    public Figure Build()
    {
        // Each run has its own stream, and rows draw nothing from it, so this is the first run again.
        Job job = setup.Job with
        {
            Runs = 1,
            RowTimes = times,
            Snapshots = [],
        };
        Scheduler.Run(Plan.For(job), setup.Workers, (_, _) => null);
        (int A, int B, double Weight)[] links = [.. graph.Edges()];
        Vector2[] places = ForceLayout.Of(graph.People, links);
        Mark[] lines = [.. Lines(links, places)];
        string[] names = [.. Enumerable.Range(0, model.PeopleStates).Select(state => model.CompartmentOf(state).Cell.Family), "Gone"];
        HashSet<string> seen = [.. job.Snapshots.SelectMany(states => states!).Select(state => names[state])];
        List<string> order = InkOrder();
        bool isAlone = times.Length == 1;
        double size = Math.Clamp((isAlone ? 170 : 115) / Math.Sqrt(graph.People), 4, 12);

        Panel Moment(double time, ushort[]? states)
        {
            ILookup<string, Vector2> people = places.Index().ToLookup(each => names[states![each.Index]], each => each.Item);
            IEnumerable<Mark> dots = names
                .Distinct()
                .Where(seen.Contains)
                .Select(name => new Points(
                    [.. people[name].Select(place => (double)place.X)],
                    [.. people[name].Select(place => (double)place.Y)]
                )
                {
                    Label = name,
                    Ink = order.Contains(name) ? FigureStyle.Series(order.IndexOf(name)) : GoneInk,
                    Size = size,
                });
            string counts = string.Join(", ", names.Distinct().Where(people.Contains).Select(name => $"{name} {people[name].Count()}"));
            return new Panel([.. lines, .. dots])
            {
                Title = $"At {model.Clock.Describe(time)}: {counts}",
                X = new() { Min = -Reach, Max = Reach },
                Y = new() { Min = -Reach, Max = Reach },
                Height = 1.85,
                IsBare = true,
            };
        }
        return new Figure([.. times.Zip(job.Snapshots, Moment)])
        {
            Columns = times.Length is 2 or 4 ? 2 : 3,
            Caption = (setup.Job.Runs > 1 ? "The first run is drawn. " : "") + (graph.Weights is null ? "" : "Heavier links are darker."),
        };
    }

    private static IEnumerable<Line> Lines((int A, int B, double Weight)[] links, Vector2[] places)
    {
        double mean = links.Average(link => link.Weight),
            usual = Math.Clamp(9 / Math.Sqrt(links.Length), 0.12, 0.7);
        return links
            .GroupBy(link => Math.Clamp(Math.Round(Math.Log2(link.Weight / mean) / 2), -2, 2))
            .OrderBy(same => same.Key)
            .Select(same => new Line(
                [.. same.SelectMany(link => (double[])[places[link.A].X, places[link.B].X, double.NaN])],
                [.. same.SelectMany(link => (double[])[places[link.A].Y, places[link.B].Y, double.NaN])]
            )
            {
                Ink = LinkInk,
                Weight = 0.35 * Math.Pow(1.3, same.Key),
                Opacity = Math.Min(1, usual * Math.Pow(1.7, same.Key)),
            });
    }

    // As in the figure of a run: blue for the susceptible, vermilion for the infectious, green for the recovered.
    private List<string> InkOrder()
    {
        string[] ill = [.. Infection.Of(model).Families.Select(family => family.Name).Reverse()],
            well = [.. model.Families.Select(family => family.Name).Except(ill)];
        return [.. well.Take(1), .. ill.Take(1), .. well.Skip(1), .. ill.Skip(1)];
    }
}
