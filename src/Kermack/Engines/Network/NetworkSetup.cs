using Kermack.Diagnostics;
using Kermack.Models;
using Kermack.Networks;

namespace Kermack.Engines.Network;

/// <summary>What comes before a run on a network.</summary>
internal static class NetworkSetup
{
    public static NetworkSource Read(string? network, ulong seed) =>
        new(
            network
                ?? throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    "The network engine needs a network.",
                    "Add --network with an edge list or a generator, as in --network random:10."
                ),
            seed
        );

    /// <summary>Refuses what the engine cannot honour, and warns of how the model and the file were read.</summary>
    public static List<Diagnostic> Check(Job job, CheckedModel written) =>
        [.. Warnings(job.Network!, written, new NetworkPlan(job).Contacts)];

    public static IEnumerable<Diagnostic> Warnings(NetworkSource network, CheckedModel written, ContactRates rates)
    {
        string[] remarks = network.File is { } file ? [.. file.Remarks.Append(network.Difference(written)).OfType<string>()] : [];
        if (remarks.Length > 0)
            yield return new(
                ErrorCode.HowFileWasRead,
                new SourceSpan(network.Text),
                string.Join(' ', remarks),
                "If that is not what you mean, change the file or the model's starting counts."
            );
        foreach (Flow flow in network.IsComplete ? [] : rates.StrayDivisions)
            yield return new(
                ErrorCode.HowFileWasRead,
                flow.Place,
                $"In '{flow.Name}', N is the mean weighted degree, also where it divides something other than the infected.",
                "If that term should be a share of everyone, divide it by a parameter that holds the population."
            );
        foreach (Flow flow in network.IsComplete ? [] : rates.SecondInfections)
            yield return new(
                ErrorCode.HowFileWasRead,
                flow.Place,
                $"'{flow.Name}' moves people who are already infected, so it reads whole counts and not their neighbours.",
                "If it is a second infection, it takes no account of the network."
            );
    }
}
