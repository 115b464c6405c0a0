using System.Diagnostics;
using System.Globalization;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Cluster;

/// <summary>The tool in real processes on this machine, alone or under a launcher.</summary>
internal sealed class Launch : IDisposable
{
    private readonly CancellationTokenSource patience = new(TimeSpan.FromMinutes(5));
    private readonly Process process;
    private readonly Task<string> output,
        error;

    /// <summary>The library is openmpi or mpich, then any options of its launcher, or empty for one process with no launcher.</summary>
    public Launch(string library, int ranks, string folder, string line, params string[] variables)
    {
        string[] options = library.Split(' ')[1..];
        library = library.Split(' ')[0];
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && (library == "" || File.Exists($"/usr/bin/mpirun.{library}")),
            $"This needs Linux and {library}."
        );
        string[] launcher = library switch
        {
            "openmpi" => ["mpirun.openmpi", "--allow-run-as-root", "--bind-to", "none", "--host", $"localhost:{ranks}", "-n", $"{ranks}"],
            "mpich" => ["mpirun.mpich", "-launcher", "fork", "-hosts", "localhost", "-n", $"{ranks}"],
            _ => [],
        };

        // Looking for a network card takes Open MPI longer than these jobs.
        string[] words =
        [
            "TERM=xterm",
            "OMPI_MCA_pml=ob1",
            "OMPI_MCA_btl=self,vader",
            "UCX_TLS=self,sm",
            .. variables,
            .. launcher,
            .. options,
            "dotnet",
            Path.Join(AppContext.BaseDirectory, "Kermack.Cli.dll"),
            .. line.Split(' '),
        ];
        process = Process.Start(
            new ProcessStartInfo("env", words)
            {
                WorkingDirectory = folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        (output, error) = (process.StandardOutput.ReadToEndAsync(patience.Token), process.StandardError.ReadToEndAsync(patience.Token));
    }

    public static async Task<Tool> Run(string library, int ranks, string folder, string line, params string[] variables)
    {
        using var launch = new Launch(library, ranks, folder, line, variables);
        return await launch.End();
    }

    public async Task<Tool> End()
    {
        await process.WaitForExitAsync(patience.Token);
        return new Tool(process.ExitCode, await output, await error);
    }

    /// <summary>Waits until a file has so many bytes, or the job is over.</summary>
    public async Task Until(string path, long length)
    {
        while (!process.HasExited && !(File.Exists(path) && new FileInfo(path).Length >= length))
            await Task.Delay(2, patience.Token);
    }

    /// <summary>Sends a signal to one of this launch's own ranks.</summary>
    public void Signal(int rank, string signal)
    {
        int id = Descendants(process.Id)
            .Single(child =>
                File.ReadAllText($"/proc/{child}/environ").Split('\0').Intersect([$"PMI_RANK={rank}", $"PMIX_RANK={rank}"]).Any()
            );
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {id}"]);
        kill.WaitForExit();
    }

    /// <summary>Ends whatever is left by SIGKILL.</summary>
    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        patience.Dispose();
    }

    private static IEnumerable<int> Descendants(int parent)
    {
        ILookup<int, int> children = Directory
            .GetDirectories("/proc")
            .Select(path => int.TryParse(Path.GetFileName(path), out int id) ? id : 0)
            .Where(id => id > 0)
            .ToLookup(ParentOf);
        IEnumerable<int> Below(int id) => children[id].SelectMany(child => Below(child).Prepend(child));
        return Below(parent);
    }

    private static int ParentOf(int id)
    {
        try
        {
            return int.Parse(File.ReadAllText($"/proc/{id}/stat").Split(") ")[^1].Split(' ')[1], CultureInfo.InvariantCulture);
        }
        catch (IOException)
        {
            return 0;
        }
    }
}
