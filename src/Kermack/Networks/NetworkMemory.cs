using System.Globalization;
using Kermack.Diagnostics;

namespace Kermack.Networks;

/// <summary>Refuses a network that cannot fit in memory, before any time is spent on making it.</summary>
internal static class NetworkMemory
{
    // Smaller networks are not worth the look at the system's files.
    private const double AlwaysFits = 32e6;

    /// <summary>
    /// The least memory that a network takes. While it is made, each end of a link is held twice, in 4 bytes each. During a run it is
    /// held once, beside each person's state.
    /// </summary>
    public static double BytesFor(double people, double degree) =>
        degree == 0 ? 3 * people : people * Math.Max(8 * degree + 8, 4 * degree + 20);

    public static void Require(string network, double people, double degree)
    {
        if (BytesFor(people, degree) is > AlwaysFits and var needed && needed > Available())
            throw TooLarge(network, people, degree);
    }

    public static InputException TooLarge(string network, double people, double degree) =>
        new(
            ErrorCode.TooLarge,
            null,
            $"The network {network} of {Wording.Number(people)} people"
                + (degree > 0 ? $" and {Wording.Number(Math.Round(people * degree / 2))} links" : "")
                + $" is too large for the memory: it needs at least {Gigabytes(BytesFor(people, degree))}, "
                + $"and this process may use {Gigabytes(Available())} in all.",
            "Use fewer people or a lower degree, or --engine binomial, which mixes people evenly and needs no network."
        );

    private static double Available()
    {
        // This allows for a container's limit and for DOTNET_GCHeapHardLimit.
        GCMemoryInfo heap = GC.GetGCMemoryInfo();
        double most = heap.TotalAvailableMemoryBytes;

        // Under ulimit -v, the heap is confined to the addresses that the runtime could reserve.
        if (GC.GetConfigurationVariables().GetValueOrDefault("GCRegionRange") is long reserved and > 0)
            most = Math.Min(most, reserved);
        return Math.Min(most, Unused() + Environment.WorkingSet);
    }

    // Linux grants memory that other programs are using, and ends the process when it is touched.
    private static double Unused()
    {
        try
        {
            double[] kilobytes =
            [
                .. File.ReadLines("/proc/meminfo")
                    .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                    .Where(fields => fields is ["MemAvailable:" or "SwapFree:", _, "kB"])
                    .Select(fields => double.Parse(fields[1], CultureInfo.InvariantCulture)),
            ];
            return kilobytes.Length == 2 ? 1024 * kilobytes.Sum() : double.PositiveInfinity;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return double.PositiveInfinity;
        }
    }

    private static string Gigabytes(double bytes) => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e9:0.##} GB");
}
