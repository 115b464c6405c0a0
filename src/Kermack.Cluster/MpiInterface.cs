using System.Runtime.InteropServices;

namespace Kermack.Cluster;

/// <summary>The handles and constants that differ between MPI's binary interfaces. Each handle travels in one register.</summary>
/// <param name="Family">The libraries that have this interface.</param>
/// <param name="World">MPI_COMM_WORLD.</param>
/// <param name="Bytes">MPI_BYTE.</param>
/// <param name="ErrorsReturn">MPI_ERRORS_RETURN.</param>
/// <param name="AnySource">MPI_ANY_SOURCE.</param>
/// <param name="AnyTag">MPI_ANY_TAG.</param>
/// <param name="Funneled">MPI_THREAD_FUNNELED.</param>
/// <param name="SourceInStatus">Which integer of an MPI_Status is the source. The tag follows it.</param>
internal sealed record MpiInterface(
    MpiFamily Family,
    nint World,
    nint Bytes,
    nint ErrorsReturn,
    int AnySource,
    int AnyTag,
    int Funneled,
    int SourceInStatus
)
{
    /// <summary>Null for a library that is not recognised, since a handle of the wrong interface would crash it.</summary>
    public static MpiInterface? Of(nint library)
    {
        nint Address(string name) => NativeLibrary.TryGetExport(library, name, out nint address) ? address : 0;

        // Asked first, because such a library may be a thin layer over one of the others, whose symbols show through.
        int standard = StandardVersion(Address("MPI_Abi_get_version"));
        if (standard > 0)
            return standard == 1 ? new(MpiFamily.Standard, 0x101, 0x247, 0x143, -1, -2, 1024, 0) : null;
        if (Address("ompi_mpi_comm_world") is not 0 and nint world)
            return new(MpiFamily.OpenMpi, world, Address("ompi_mpi_byte"), Address("ompi_mpi_errors_return"), -1, -1, 1, 0);

        // MPICH's mpi.h names both symbols, so every library that shares its interface has them.
        return Address("MPIR_Dup_fn") != 0 && Address("MPI_UNWEIGHTED") != 0
            ? new(MpiFamily.Mpich, 0x44000000, 0x4c00010d, 0x54000001, -2, -1, 1, 2)
            : null;
    }

    // MPI 5 allows this call before MPI_Init. A library with an interface of its own answers -1.
    private static unsafe int StandardVersion(nint getVersion)
    {
        int major,
            minor;
        return getVersion != 0 && ((delegate* unmanaged<int*, int*, int>)getVersion)(&major, &minor) == 0 ? major : -1;
    }
}
