using System.Globalization;
using Kermack.Benchmarks;
using Kermack.Ensembles;

if (args is ["--measure", "network" or "filter", string runs, _])
{
    Func<int, string> measure = args[1] == "network" ? NetworkSection.Measure : FittingSection.Measure;
    Console.WriteLine(measure(int.Parse(runs, CultureInfo.InvariantCulture)));
    return 0;
}
if (args is ["--measure", string name, string count, string threads])
{
    // The baseline's time leaves out its compiler, so a short first pass leaves out the runtime's.
    var workload = Workload.Named(name);
    workload.Run(workload.Count / 10, 1);
    Timing timing = workload.Run(int.Parse(count, CultureInfo.InvariantCulture), int.Parse(threads, CultureInfo.InvariantCulture));
    Console.WriteLine($"{{\"seconds\": {timing.Seconds}, \"result\": {timing.Result}}}");
    return 0;
}

var sections = new OrderedDictionary<string, Action>
{
    ["engines"] = () => Sections.Engines(avx2Only: false),
    ["avx2"] = () => Sections.Engines(avx2Only: true),
    ["threads"] = Sections.Threads,
    ["commands"] = Sections.Commands,
    ["theory"] = Sections.Theory,
    ["explorer"] = ExplorerSection.Run,
    ["scaling"] = ScalingSection.Run,
    ["groups"] = GroupsSection.Run,
    ["growth"] = GrowthSection.Run,
    ["fitting"] = FittingSection.Run,
    ["network"] = NetworkSection.Run,
    ["cluster"] = ClusterSection.Run,
};
if (args.FirstOrDefault(arg => !sections.ContainsKey(arg)) is { } unknown)
{
    Console.Error.WriteLine($"There is no section '{unknown}'. The sections are {string.Join(", ", sections.Keys)}.");
    return 2;
}
Console.WriteLine($"{Environment.ProcessorCount} cores, vectors of {Workers.WidestVectors} bits, .NET {Environment.Version}");
foreach (string section in args.Length == 0 ? [.. sections.Keys] : args)
    sections[section]();
return 0;
