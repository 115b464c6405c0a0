using System.Text.RegularExpressions;
using Kermack.Cluster;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cluster;

/// <summary>Real ranks under both libraries, against one process with neither option.</summary>
public sealed class MpiTests : IDisposable
{
    private const string Ensemble = "run town-flu --engine exact --runs 12000 --seed 1",
        Sweep = "sweep town-flu --vary R0=1..3:150 --measure peak(I)/r0 --engine exact --runs 40 --seed 2",
        Sensitivity = "sensitivity town-flu --vary R0,illness --measure peak(I) --samples 256 --seed 3",
        Fit = "fit boarding-school --estimate beta,gamma --method mcmc --chains 40 --draws 50 --seed 4",
        Endless = "run town-flu --engine exact --runs 2e9 --seed 1 --json --mpi --checkpoint saved";

    private readonly ScratchFolder folder = new();

    public static MatrixTheoryData<string, string> Jobs => new(["openmpi", "mpich"], [Ensemble, Sweep, Sensitivity, Fit]);

    private string Records => folder.PathOf("saved/kermack.checkpoint");

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Jobs))]
    [InlineData("mpich", "solve town-flu --for R0=1..4 --target peak(I)=100 --engine exact --runs 200 --seed 5")]
    [InlineData("openmpi", "compare town-flu --engine ode,exact,binomial --runs 300 --seed 6")]
    [InlineData("mpich", "run town-flu --engine exact --runs 300 --keep paths --seed 7")]
    [InlineData("openmpi", "run town-flu --vary R0=1.5,3 --engine exact --runs 300 --keep outcomes --seed 9")]
    [InlineData("mpich -pmi-port", "run town-flu --engine exact --runs 300 --seed 8")]
    public async Task Three_ranks_write_what_one_process_does(string library, string line) =>
        AssertSame(line, await Launch.Run(library, 3, folder.Root, $"{line} --json --mpi --out shared.csv"));

    [Theory]
    [InlineData(1, "run town-flu --engine exact --set people=20000 --runs 6000 --keep outcomes --seed 1")]
    [InlineData(2, "fit boarding-school --estimate beta,gamma --method pmcmc --particles 60 --iterations 12 --draws 200 --seed 2")]
    public async Task A_job_that_is_killed_and_resumed_on_other_ranks_is_unchanged(int seed, string line)
    {
        Tool.Done($"{line} --json --out", folder.PathOf("whole.csv"), "--checkpoint", folder.PathOf("whole"));
        long length = new FileInfo(folder.PathOf("whole/kermack.checkpoint")).Length;
        string resumed = $"{line} --json --out shared.csv --checkpoint saved --mpi";
        var random = new Random(seed);
        foreach ((int part, (string library, int ranks)) in new[] { ("", 1), ("openmpi", 3), ("mpich", 2) }.Index())
        {
            using var launch = new Launch(library, ranks, folder.Root, resumed);
            await launch.Until(Records, (long)(length * (part + random.NextDouble()) / 4));
        }
        Tool last = await Launch.Run("mpich", 3, folder.Root, resumed);
        AssertSame(line, last);
        Assert.Contains("Carrying on", last.Error);
    }

    [Theory]
    [InlineData("openmpi", 1)]
    [InlineData("mpich", 0)]
    public async Task A_killed_rank_fails_the_job(string library, int rank)
    {
        using var launch = new Launch(library, 3, folder.Root, Endless);
        await launch.Until(Records, 1);
        launch.Signal(rank, "KILL");
        Tool job = await launch.End();
        Assert.NotEqual(0, job.Status);
        Assert.DoesNotContain("\"peak\"", job.Out);
    }

    // A frozen rank is like one on a lost node, in that no launcher notices.
    [Theory]
    [InlineData("mpich", 1)]
    [InlineData("openmpi", 0)]
    public async Task A_silent_rank_fails_the_job_with_one_message(string library, int rank)
    {
        using var launch = new Launch(library, 2, folder.Root, Endless, "KERMACK_MPI_TIMEOUT=4");
        await launch.Until(Records, 1);
        launch.Signal(rank, "STOP");
        Tool job = await launch.End();
        Assert.NotEqual(0, job.Status);
        Assert.Single(Regex.Matches(job.Error, "has not answered"));
    }

    [Theory]
    [InlineData("mpich", "run bad.epi --engine exact --seed 1", 1, "error K701")]
    [InlineData("openmpi", "run town-flu --rusn 5", 2, "error K601")]
    public async Task An_error_is_reported_once_with_its_own_status(string library, string line, int status, string error)
    {
        folder.Write(Model.Example("town-flu").Text + "\nflow back: R -> S at (30 - R) / 1000 per day\n", "bad.epi");
        Tool job = await Launch.Run(library, 3, folder.Root, $"{line} --mpi --out shared.csv");
        Assert.True(job.Status == status && Regex.Count(job.Error, "error K") == 1 && job.Error.Contains(error), job.Error);
        Assert.Equal(["bad.epi"], folder.Names);
    }

    [Theory]
    [InlineData("mpich", "KERMACK_MPI_LIBRARY=absent.so", "apt install mpich")]
    [InlineData("openmpi", "KERMACK_MPI_LIBRARY=absent.so", "apt install openmpi-bin")]
    [InlineData("openmpi", "KERMACK_MPI_LIBRARY=libmpich.so.12", "is MPICH's library")]
    [InlineData("", "KERMACK_MPI_LIBRARY=libmpich.so.12 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0", "srun started 4 processes")]
    public async Task A_missing_or_wrong_library_is_refused_once(string library, string variables, string words)
    {
        Assert.SkipUnless(File.Exists("/usr/bin/mpirun.mpich"), "This needs MPICH.");
        Tool job = await Launch.Run(library, 2, folder.Root, $"{Ensemble} --mpi --out shared.csv", variables.Split(' '));
        Assert.True(job.Status == 2 && Regex.Count(job.Error, words) == 1, job.Error);
        Assert.Empty(folder.Names);
    }

    // The stand-in answers only to the handles of the standard ABI, and crashes on any others, as a real library would.
    [Theory]
    [InlineData("1", 0)]
    [InlineData("2", 2)]
    [InlineData("-1", 2)]
    public async Task A_library_with_the_standard_ABI_is_used_and_an_unknown_one_is_refused(string version, int status)
    {
        Assert.SkipUnless(File.Exists("/usr/bin/cc"), "This needs a C compiler.");
        string source = folder.Write(
            $$"""
            #include <stdlib.h>
            static int need(int condition) { if (!condition) abort(); return 0; }
            int MPI_Abi_get_version(int *major, int *minor) { *major = {{version}}; *minor = 0; return 0; }
            int MPI_Init_thread(void *c, void *v, int wanted, int *given) { *given = wanted; return need(wanted == 1024); }
            int MPI_Comm_set_errhandler(long comm, long handler) { return need(comm == 0x101 && handler == 0x143); }
            int MPI_Comm_rank(long comm, int *rank) { *rank = 0; return need(comm == 0x101); }
            int MPI_Comm_size(long comm, int *size) { *size = 1; return need(comm == 0x101); }
            int MPI_Iprobe(int from, int tag, long comm, int *found, void *status) { *found = 0; return need(from == -1 && tag == -2); }
            int MPI_Finalize(void) { return 0; }
            #define UNUSED(name) int name(void) { abort(); }
            UNUSED(MPI_Get_count) UNUSED(MPI_Test) UNUSED(MPI_Isend) UNUSED(MPI_Irecv) UNUSED(MPI_Error_string) UNUSED(MPI_Abort)
            """,
            "abi.c"
        );
        using var compiler = System.Diagnostics.Process.Start("cc", ["-shared", "-fPIC", "-o", folder.PathOf("abi.so"), source]);
        await compiler.WaitForExitAsync();
        string[] variables = [$"KERMACK_MPI_LIBRARY={folder.PathOf("abi.so")}", "PMI_RANK=0", "PMI_SIZE=1"];
        Tool job = await Launch.Run("", 1, folder.Root, "run town-flu --json --mpi", variables);
        Assert.True(job.Status == status, job.Error);
        if (status == 0)
            Assert.Equal(Tool.Done("run town-flu --json").Out, job.Out);
        else
            Assert.Contains("does not know", job.At("errors")[0].GetProperty("message").GetString());
    }

    [Theory]
    [InlineData("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=3", "3")]
    [InlineData("PMI_PORT=node:1 PMI_ID=1", "several")]
    public void Several_processes_without_the_option_draw_a_warning(string variables, string count)
    {
        Tool tool = Tool.Run(terminal => terminal with { Variable = Variables(variables) }, "run town-flu");
        Assert.Contains($"started {count} processes without --mpi", tool.Error);
    }

    [Theory]
    [InlineData("SLURM_PROCID=0 SLURM_NTASKS=8", "", null)]
    [InlineData("SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8 PMIX_RANK=5", "Open MPI", 8)]
    [InlineData("SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8 PMI_RANK=5 PMI_SIZE=8", "MPICH", 8)]
    [InlineData("SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 PMI_RANK=5 PMI_SIZE=64 MPI_LOCALRANKID=5", "MPICH", 64)]
    public void Slurms_variables_choose_the_library(string variables, string family, int? ranks)
    {
        var launcher = Launcher.Find(Variables(variables));
        Assert.Equal((family, ranks), (launcher?.Families[0].Name ?? "", launcher?.Ranks));
    }

    private static Func<string, string> Variables(string text) =>
        text.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault;

    private void AssertSame(string line, Tool shared)
    {
        Assert.True(shared.Status == 0, shared.Error);
        Assert.Equal(Tool.Done($"{line} --json --out", folder.PathOf("alone.csv")).Out, shared.Out);
        Assert.Equal(File.ReadAllBytes(folder.PathOf("alone.csv")), File.ReadAllBytes(folder.PathOf("shared.csv")));
    }
}
