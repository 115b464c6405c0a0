using System.Globalization;

namespace Kermack.Cluster;

/// <summary>What started this process as one of several, as its environment tells.</summary>
/// <param name="Name">Its name in a sentence.</param>
/// <param name="Families">The libraries that can talk to it, the likeliest first.</param>
/// <param name="Rank">This process's number.</param>
/// <param name="Ranks">How many it started, if it says.</param>
/// <param name="IsFirstOnNode">Whether this process speaks for its node while there is no MPI to speak through.</param>
internal sealed record Launcher(string Name, IReadOnlyList<MpiFamily> Families, int Rank, int? Ranks, bool IsFirstOnNode)
{
    /// <summary>How many it started on this node, if it says that and not how many in all.</summary>
    public int? RanksOnNode { get; init; }

    /// <summary>Null if the process was started by hand, or by a batch script itself.</summary>
    public static Launcher? Find(Func<string, string?> variable)
    {
        int? Number(string name) =>
            int.TryParse(variable(name), CultureInfo.InvariantCulture, out int number) && number >= 0 ? number : null;
        Launcher Of(string name, IReadOnlyList<MpiFamily> families, int rank, int? ranks, int? rankOnNode) =>
            new(name, families, rank, ranks, (rankOnNode ?? rank) == 0);

        // Inside an allocation mpirun's ranks inherit Slurm's variables too, so its own come first.
        if (Number("OMPI_COMM_WORLD_RANK") is { } open)
            return Of("Open MPI's mpirun", [MpiFamily.OpenMpi], open, Number("OMPI_COMM_WORLD_SIZE"), Number("OMPI_COMM_WORLD_LOCAL_RANK"));
        if (Number("PMI_RANK") is { } hydra && Number("MPI_LOCALRANKID") is { } local)
            return Of("MPICH's mpirun", [MpiFamily.Mpich], hydra, Number("PMI_SIZE"), local);

        // With -pmi-port it gives an address and an ID, and the size of the job only through MPI itself.
        if (variable("PMI_PORT") is { Length: > 0 } && Number("PMI_ID") is { } id)
            return Of("MPICH's mpirun", [MpiFamily.Mpich], id, null, Number("MPI_LOCALRANKID")) with
            {
                RanksOnNode = Number("MPI_LOCALNRANKS"),
            };
        int? tasks = Number("SLURM_STEP_NUM_TASKS");
        string name = tasks is null ? "The launcher" : "srun";
        if (Number("PMIX_RANK") is { } pmix)
            return Of(name, MpiFamily.All, pmix, tasks, Number("SLURM_LOCALID"));
        if (Number("PMI_RANK") is { } pmi)
            return Of(name, [MpiFamily.Mpich, MpiFamily.OpenMpi], pmi, Number("PMI_SIZE") ?? tasks, Number("SLURM_LOCALID"));
        return tasks > 1 && Number("SLURM_PROCID") is { } task ? Of(name, MpiFamily.All, task, tasks, Number("SLURM_LOCALID")) : null;
    }
}

/// <summary>MPI libraries that share a binary interface.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Package">Debian's package.</param>
/// <param name="Files">What its library may be called.</param>
internal sealed record MpiFamily(string Name, string Package, IReadOnlyList<string> Files)
{
    public static MpiFamily OpenMpi { get; } = new("Open MPI", "openmpi-bin", ["libmpi.so.40", "libmpi.40.dylib"]);

    public static MpiFamily Mpich { get; } =
        new("MPICH", "mpich", ["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"]);

    /// <summary>The ABI of MPI 5. It is tried after the launcher's own family.</summary>
    public static MpiFamily Standard { get; } = new("the standard-ABI library", "", ["libmpi_abi.so.1", "libmpi_abi.1.dylib"]);

    public static IReadOnlyList<MpiFamily> All { get; } = [OpenMpi, Mpich];
}
