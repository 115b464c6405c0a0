using System.Globalization;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Networks;

/// <summary>What <c>--network</c> names: an edge list, or a generator with its seed. Threads may share it.</summary>
internal sealed class NetworkSource
{
    private const double MostEntries = 1e9;
    private const string Choices =
        "Give an edge list's file, or random:DEGREE, small-world:DEGREE,REWIRING, scale-free:DEGREE or complete.";
    private static readonly string[] Kinds = ["random", "small-world", "scale-free", "complete"];

    private readonly Lock gate = new();
    private readonly string kind;
    private readonly double degree,
        rewiring;
    private readonly ulong seed;
    private ContactGraph? latest;

    public NetworkSource(string text, ulong seed)
    {
        (Text, this.seed, kind) = (text, seed, text.Split(':')[0].Trim());
        if (!IsGenerator(text))
        {
            bool looksLikePath = text.AsSpan().IndexOfAny('/', '\\') >= 0 || kind.Contains('.', StringComparison.Ordinal);
            if (!looksLikePath && !Path.Exists(FileArgument.PathIn(text)))
                throw Bad("There is no such file or generator.", Wording.Suggest(kind, Kinds, Choices));
            File = EdgeList.Read(text);
            return;
        }
        double[] numbers = [.. text.Split(':', 2).Skip(1).SelectMany(list => list.Split(',')).Select(Number)];
        (int count, string example) = kind switch
        {
            "complete" => (0, "complete, with nothing after it"),
            "small-world" => (2, "small-world:DEGREE,REWIRING, as in small-world:10,0.05"),
            _ => (1, $"{kind}:DEGREE, as in {kind}:10"),
        };
        if (numbers.Length != count || !numbers.All(double.IsFinite))
            throw Bad("This generator is not written so.", $"Write {example}.");
        (degree, rewiring) = (numbers.ElementAtOrDefault(0), numbers.ElementAtOrDefault(1));
        if (count > 0 && degree <= 0)
            throw Bad("The degree is the mean number of contacts, so it must be more than zero.", $"Write {example}.");
        if (kind == "scale-free" && degree < 2)
            throw Bad("Each newcomer makes at least one link, so the degree is at least 2.", $"Write {example}.");
        if (kind == "small-world" && degree % 2 != 0)
            throw Bad("The ring has as many neighbours on one side as on the other.", "Give an even whole degree.");
        if (rewiring is < 0 or > 1)
            throw Bad("The rewiring is the share of links that are moved.", "Give a number from 0 to 1.");
    }

    /// <summary>As it was given.</summary>
    public string Text { get; }

    /// <summary>Null for a generator.</summary>
    public EdgeList? File { get; }

    public bool IsComplete => File is null && kind == "complete";

    /// <summary>Whether the seed matters.</summary>
    public bool IsRandom => File is null && !IsComplete;

    public static bool IsGenerator(string text) => Kinds.Contains(text.Split(':')[0].Trim());

    /// <summary>The network of a population, which a study may vary. One seed and one size always give the same.</summary>
    public ContactGraph For(double people)
    {
        lock (gate)
            return File?.Graph ?? (latest?.People == people ? latest : latest = Generate(people));
    }

    /// <summary>
    /// The model with as many people as a file has, by a change to its first compartment. If that has groups, they keep their proportions.
    /// </summary>
    public CheckedModel Fit(CheckedModel model)
    {
        if (File is null)
            return model;
        Compartment[] first = FirstCompartment(model);
        Expr[] start = [.. model.Start];
        static Expr Whole(Expr count) => Expr.Make(Op.Round, count);
        Expr others = Expr.Sum(
                model.Compartments.Where(each => each.InPopulation).Except(first).Select(each => Whole(start[each.FirstState]))
            ),
            rest = File.Graph.People - others,
            written = Expr.Sum(first.Select(part => start[part.FirstState])),
            soFar = 0,
            given = 0;
        if (ReferenceEvaluator.WithParameters(model.Values)[others] is var needed && needed > File.Graph.People)
            throw new InputException(
                ErrorCode.EngineCannot,
                new SourceSpan(Text),
                $"This network has {Wording.Number(File.Graph.People)} people, but {Wording.Number(needed)} start in compartments "
                    + $"other than '{first[0].Cell.Family}'.",
                "Lower those starting counts with --set. The first compartment takes up whoever is left."
            );
        foreach (Compartment part in first)
        {
            soFar += start[part.FirstState];
            Expr upTo = part == first[^1] ? rest : Expr.If(written > 0, Whole(rest * soFar / written), rest);
            (start[part.FirstState], given) = (upTo - given, upTo);
        }
        return model with { Start = start };
    }

    /// <summary>What <see cref="Fit"/> changes, as a sentence, or null if nothing.</summary>
    public string? Difference(CheckedModel model)
    {
        Compartment[] first = FirstCompartment(model);
        double Count(CheckedModel of) => of.StartingState() is var start ? first.Sum(part => Rounding.Nearest(start[part.FirstState])) : 0;
        (double written, double fitted) = (Count(model), Count(Fit(model)));
        return written == fitted
            ? null
            : $"To make up the network's {Wording.Number(File!.Graph.People)} people, {first[0].Cell.Family} starts at "
                + $"{Wording.Number(fitted)} and not {Wording.Number(written)}.";
    }

    private static Compartment[] FirstCompartment(CheckedModel model) =>
        model.Compartments.Where(each => each.InPopulation).GroupBy(each => each.Cell.Family).FirstOrDefault()?.ToArray()
        ?? throw new InputException(
            ErrorCode.EngineCannot,
            model.Compartments[0].Place,
            "Every compartment is outside N, so there is nobody to put on the network.",
            "Take 'outside N' off the compartments that hold people."
        );

    private static double Number(string text) =>
        double.TryParse(text.Trim().TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value / (text.Contains('%', StringComparison.Ordinal) ? 100 : 1)
            : double.NaN;

    private ContactGraph Generate(double people)
    {
        if (people < Math.Max(1, degree) + 1)
            throw Bad(
                $"The model has {Wording.Number(people)} in its population, too few for each to have "
                    + $"{Wording.Number(Math.Max(1, degree))} contacts.",
                "Give it more people, or use a lower degree."
            );
        if (people * Math.Max(1, degree) > MostEntries)
            throw new InputException(
                ErrorCode.TooLarge,
                null,
                $"The network {Text} of {Wording.Number(people)} people is too large to hold: people × degree is limited to "
                    + $"{Wording.Number(MostEntries)}.",
                "Use fewer people, or --engine binomial, which mixes them evenly."
            );
        NetworkMemory.Require(Text, people, degree);
        var random = SplitMix64.Of(seed);
        try
        {
            return kind switch
            {
                "random" => Generators.Random((int)people, degree, random),
                "small-world" => Generators.SmallWorld((int)people, (int)degree, rewiring, random),
                "scale-free" => Generators.ScaleFree((int)people, degree, random),
                _ => ContactGraph.Complete((int)people),
            };
        }
        catch (OutOfMemoryException)
        {
            throw NetworkMemory.TooLarge(Text, people, degree);
        }
    }

    private InputException Bad(string cause, string fix) => new(ErrorCode.BadOption, null, $"--network is '{Text}'. {cause}", fix);
}
