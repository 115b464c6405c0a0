using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Cli.Fitting;

/// <summary><c>--series</c>, which chooses among the observations of a model with too many for one figure.</summary>
internal sealed class SeriesOption(Subcommand command)
{
    private readonly Option<string[]> series = command.Repeatable(
        "--series",
        "NAME",
        "Draw only this observation, or those of this group's label. Repeat it for several. Default: the first 16."
    );

    /// <summary>The numbers of the observations to draw, or null if none was named.</summary>
    public int[]? Read(Invocation call, Model model, OutputOptions output, OutputWriter writer)
    {
        if (!call.Has(series))
            return null;
        if (!call.Has(output.Plot))
            writer.Warn([Usage.Ignored(series, "It chooses the series that --plot draws.")]);
        string[][] names = [.. model.Checked.Observations.Select(observation => NamesOf(observation.Cell))];
        string[] known = [.. names.SelectMany(each => each).Distinct()],
            asked = [.. call[series].Select(name => known.Contains(name) ? name : name.Replace(", ", ",", StringComparison.Ordinal))];
        return asked.Except(known).FirstOrDefault() is { } unknown
            ? throw Usage.Error(
                $"--series is '{unknown}', and no observation has that name or label.",
                Wording.Suggest(unknown, known, $"The model observes {Wording.List(names.Select(each => each[0]))}.")
            )
            : [.. Enumerable.Range(0, names.Length).Where(observation => names[observation].Intersect(asked).Any())];
    }

    private static string[] NamesOf(Stratum cell) =>
        [cell.Name, cell.Family, cell.Labels, .. cell.Axes.Zip(cell.Positions, (group, position) => group.Labels[position])];
}
