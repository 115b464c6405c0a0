using System.Runtime.InteropServices;
using Kermack.Diagnostics;

namespace Kermack.Cluster;

/// <summary>
/// The few calls of the system's MPI library that are needed, none of which waits. All must come from the thread that starts it.
/// </summary>
internal sealed unsafe partial class MpiLibrary
{
    public const string Variable = "KERMACK_MPI_LIBRARY";
    private const int StatusInts = 8;

    private static readonly string[] Calls =
    [
        "MPI_Comm_set_errhandler",
        "MPI_Comm_rank",
        "MPI_Comm_size",
        "MPI_Iprobe",
        "MPI_Get_count",
        "MPI_Test",
        "MPI_Isend",
        "MPI_Irecv",
        "MPI_Error_string",
        "MPI_Abort",
        "MPI_Finalize",
    ];

    private readonly nint library;
    private readonly MpiInterface abi;
    private readonly delegate* unmanaged<int, int, nint, int*, int*, int> probe;
    private readonly delegate* unmanaged<int*, nint, int*, int> count;
    private readonly delegate* unmanaged<nint*, int*, int*, int> test;
    private readonly delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int> send,
        receive;

    private MpiLibrary(string file, nint library, MpiInterface abi)
    {
        (File, this.library, this.abi) = (file, library, abi);
        probe = (delegate* unmanaged<int, int, nint, int*, int*, int>)Export("MPI_Iprobe");
        count = (delegate* unmanaged<int*, nint, int*, int>)Export("MPI_Get_count");
        test = (delegate* unmanaged<nint*, int*, int*, int>)Export("MPI_Test");
        send = (delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
    }

    public string File { get; }

    public MpiFamily Family => abi.Family;

    /// <summary>Loads the library that was named, or else the first that suits the launcher.</summary>
    public static MpiLibrary Load(Launcher? launcher, string? named)
    {
        IReadOnlyList<MpiFamily> families = launcher?.Families ?? MpiFamily.All;
        KeepSignals();
        foreach (string file in named is null ? families.Append(MpiFamily.Standard).SelectMany(family => family.Files) : [named])
        {
            if (!NativeLibrary.TryLoad(file, out nint handle) || !NativeLibrary.TryGetExport(handle, "MPI_Init_thread", out _))
                continue;
            if (MpiInterface.Of(handle) is not { } abi || !Array.TrueForAll(Calls, call => NativeLibrary.TryGetExport(handle, call, out _)))
                throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"'{file}' is an MPI library whose binary interface Kermack does not know.",
                    $"Set {Variable} to a library with the interface of Open MPI or of MPICH, or with version 1 of the MPI standard ABI."
                );
            var library = new MpiLibrary(file, handle, abi);

            // Any maker's library may have the standard ABI. Whether it sees the launcher's processes is checked once it has started.
            return library.Family == MpiFamily.Standard || families.Contains(library.Family)
                ? library
                : throw new InputException(
                    ErrorCode.BadOption,
                    null,
                    $"{launcher!.Name} started this process, but '{file}' is {library.Family.Name}'s library.",
                    $"Use the mpirun that came with the library, or set {Variable} to the library that came with this one."
                );
        }
        string install = Wording.List(families.Select(family => $"{family.Name} (apt install {family.Package})"), "or");
        throw new InputException(
            ErrorCode.BadOption,
            null,
            named is null
                ? "--mpi needs an MPI library, and none was found."
                : $"{Variable} is '{named}', and no MPI library was found there.",
            $"Install {install}, or load your cluster's MPI module. {Variable} gives the path of a library in an unusual place."
        );
    }

    public (int Rank, int Ranks) Start()
    {
        int provided,
            rank,
            ranks;
        Check(((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, abi.Funneled, &provided));
        Check(((delegate* unmanaged<nint, nint, int>)Export("MPI_Comm_set_errhandler"))(abi.World, abi.ErrorsReturn));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(abi.World, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(abi.World, &ranks));
        return (rank, ranks);
    }

    /// <summary>The next message that has begun to arrive, if any has.</summary>
    public (int From, int Tag, int Length)? Probe()
    {
        int* status = stackalloc int[StatusInts];
        int found,
            length;
        Check(probe(abi.AnySource, abi.AnyTag, abi.World, &found, status));
        if (found == 0)
            return null;
        Check(count(status, abi.Bytes, &length));
        return (status[abi.SourceInStatus], status[abi.SourceInStatus + 1], length);
    }

    /// <summary>Begins to send or to receive, and gives the request. The buffer must stay in place until that is done.</summary>
    public nint Begin(bool sends, nint buffer, int length, int rank, int tag)
    {
        nint request = 0;
        Check((sends ? send : receive)(buffer, length, abi.Bytes, rank, tag, abi.World, &request));
        return request;
    }

    public bool IsDone(nint request)
    {
        int* status = stackalloc int[StatusInts];
        int done;
        Check(test(&request, &done, status));
        return done != 0;
    }

    /// <summary>The work is over by now, so a failure here would change nothing.</summary>
    public void Finish() => _ = ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    /// <summary>Ends every rank, this one too.</summary>
    public void Abort(int status) => _ = ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(abi.World, status);

    // Unless told otherwise, the network layers under MPI take over signals that the runtime needs, as they are loaded.
    private static void KeepSignals()
    {
        if (OperatingSystem.IsWindows())
            return;
        foreach ((string name, string value) in new[] { ("UCX_ERROR_SIGNALS", ""), ("UCX_DEBUG_SIGNO", "0"), ("IPATH_NO_BACKTRACE", "1") })
            _ = SetVariable(name, value, overwrite: 0);
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private void Check(int code)
    {
        if (code == 0)
            return;
        byte* text = stackalloc byte[1024];
        int length = 0;
        _ = ((delegate* unmanaged<int, byte*, int*, int>)Export("MPI_Error_string"))(code, text, &length);
        throw new ComputationException(
            ErrorCode.CannotRead,
            null,
            $"The ranks lost touch, and {Family.Name} says: {Marshal.PtrToStringUTF8((nint)text, length).Split('\n')[0].TrimEnd('.')}.",
            "A rank or its node has probably died. With --checkpoint, the same command carries on from here."
        );
    }
}
