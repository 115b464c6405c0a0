using Kermack.Sharing;
using Kermack.Tests.Cli;
using Kermack.Tests.Data;

namespace Kermack.Tests.Cluster;

public sealed class CheckpointTests : IDisposable
{
    private const string Job = "run town-flu --engine exact --runs 200 --json";

    private readonly ScratchFolder folder = new();

    private string Records => folder.PathOf("saved/kermack.checkpoint");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("run lockdown", "csv")]
    [InlineData("run town-flu --engine bernoulli --dt 1 --runs 10500 --every 20 --columns I/N,10-I,I/R --seed 1", "csv")]
    [InlineData("run town-flu --engine exact --runs 100 --keep paths --seed 1", "parquet")]
    [InlineData("run network --network random:6 --runs 9 --seed 1", "csv")]
    [InlineData("sweep town-flu --vary R0=0.5..3:600 --measure doubling_time", "csv")]
    [InlineData("sweep town-flu --vary R0=1..3:700 --measure peak(I)/r0", "csv")]
    [InlineData("fit boarding-school --estimate beta,gamma --keep draws --seed 1", "csv")]
    public void Saving_and_resuming_from_a_torn_or_spoilt_file_change_nothing(string line, string kind)
    {
        string table = folder.PathOf($"table.{kind}");
        (string report, byte[] rows) = (Tool.Done(line, "--out", table).Out, File.ReadAllBytes(table));
        var random = new Random(1);
        for (int turn = 0; turn < 3; turn++)
        {
            Assert.Equal(report, Tool.Done(line, "--out", table, "--checkpoint", folder.PathOf("saved"), "--threads", $"{turn + 1}").Out);
            Assert.Equal(rows, File.ReadAllBytes(table));
            byte[] bytes = File.ReadAllBytes(Records);
            int at = random.Next(bytes.Length / 2, bytes.Length);
            bytes[at] ^= 4;
            File.WriteAllBytes(Records, turn == 0 ? bytes[..at] : bytes);
        }
    }

    [Theory]
    [InlineData("summary", "run MODEL --engine exact --runs 64 --every 10 --seed 1")]
    [InlineData("histograms", "run MODEL --engine binomial --dt 1 --runs 10100 --every 15 --columns I --seed 1")]
    [InlineData("paths", "run MODEL --engine exact --runs 40 --every 10 --keep paths --seed 1")]
    [InlineData("sweep", "sweep MODEL --vary beta=0.2..1:40 --measure peak(I)")]
    [InlineData("sensitivity", "sensitivity MODEL --vary beta --measure final(S) --samples 64 --seed 1")]
    [InlineData("mle", "fit MODEL DATA --estimate beta --starts 2")]
    [InlineData("profiles", "fit MODEL DATA --estimate beta,gamma --starts 2", "two-unknowns.epi")]
    [InlineData("changed-search", "fit MODEL DATA --estimate rate --starts 2", "tiny-rate.epi")]
    [InlineData("pmcmc", "fit MODEL DATA --estimate beta --engine exact --method pmcmc --particles 50 --draws 16 --chains 2 --seed 1")]
    public void A_checkpoint_of_the_first_format_is_carried_on(string name, string line, string model = "model.epi")
    {
        static string Kept(string file) => Checkout.PathOf($"tests/Kermack.Tests/Cluster/format-1/{file}");
        line = $"{line.Replace("MODEL", $"\"{Kept(model)}\"").Replace("DATA", $"\"{Kept("cases.csv")}\"")} --out -";
        byte[] whole = File.ReadAllBytes(Kept($"{name}.checkpoint"));
        string expected = Tool.Done(line).Out;
        Directory.CreateDirectory(folder.PathOf("saved"));

        // The last piece is torn, so old work and new are joined.
        File.WriteAllBytes(Records, whole[..^1]);
        Tool resumed = Saved(line);
        Assert.Contains("Carrying on", resumed.Error);
        Assert.Equal(expected, resumed.Out);
    }

    [Fact]
    public void A_fresh_seed_is_kept_and_finished_work_is_not_done_again()
    {
        Tool first = Saved(Job);
        byte[] bytes = File.ReadAllBytes(Records);
        Assert.Equal(first.Out, Saved(Job).Out);
        Assert.Equal(first.Out, Saved($"{Job} --seed {first.At("seed")}").Out);
        Assert.Equal(bytes, File.ReadAllBytes(Records));
    }

    [Theory]
    [InlineData($"{Job} --set R0=3", "--set is left out there and R0=3 here")]
    [InlineData($"{Job} --seed -1", "and -1 here")]
    [InlineData("run town-flu --engine exact --runs 300", "--runs is 200 there and 300 here")]
    [InlineData("run sirs --engine exact --runs 200", "the model's text differs")]
    public void Another_job_is_refused_and_harms_nothing(string line, string difference)
    {
        Saved(Job);
        byte[] bytes = File.ReadAllBytes(Records);
        AssertRefused(Saved(line), difference);
        Assert.Equal(bytes, File.ReadAllBytes(Records));
    }

    [Fact]
    public void Other_data_under_the_same_name_are_refused()
    {
        string data = Tool.Done("examples boarding-school.csv").Out,
            line = $"fit boarding-school \"{folder.Write(data)}\" --estimate beta --starts 2";
        Assert.Equal(0, Saved(line).Status);
        folder.Write(data[..(data.TrimEnd().LastIndexOf('\n') + 1)]);
        AssertRefused(Saved(line), "the file of data differs");
    }

    [Theory]
    [InlineData("My own notes", "is not a checkpoint")]
    [InlineData("Kermack checkpoint, format 7\n", "has format 7")]
    public void A_file_that_cannot_be_read_is_left_alone(string text, string words)
    {
        Directory.CreateDirectory(folder.PathOf("saved"));
        File.WriteAllText(Records, text);
        AssertRefused(Saved(Job), words);
        Assert.Equal(text, File.ReadAllText(Records));
    }

    [Fact]
    public void A_refused_command_does_not_bind_the_folder()
    {
        Assert.Equal(2, Saved($"{Job} --columns Nobody").Status);
        Assert.Equal(0, Saved(Job).Status);
    }

    [Fact]
    public void Two_jobs_cannot_share_a_folder()
    {
        using var other = new CheckpointFolder(folder.PathOf("saved"), default);
        AssertRefused(Saved(Job), "Another job is using");
    }

    [Fact]
    public void A_full_disk_is_one_error()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "This needs a device that is always full.");
        Directory.CreateDirectory(folder.PathOf("saved"));
        File.CreateSymbolicLink(Records, "/dev/full");
        Tool tool = Saved(Job);
        Assert.Equal((1, false), (tool.Status, tool.At("ok").GetBoolean()));
        Assert.Contains("error K507: Saving the checkpoint failed: No space left on device.", tool.Error);
    }

    [Fact]
    public void A_long_summary_is_kept_as_its_sum_and_resumes_from_it()
    {
        var model = Model.Example("town-flu");
        var options = new RunOptions
        {
            Engine = Engine.Exact,
            Runs = 12_000,
            Seed = 1,
            Every = 10,
        };
        string Summary(RunOptions how, IProgress<double> progress = null)
        {
            using var text = new StringWriter();
            Alternative only = model.Compare(engines: [how], progress: progress).Alternatives.Single();
            only.Result.Table.WriteCsv(text);
            return $"{text} {only.Peak} {string.Join(' ', only.MajorPath)}";
        }
        string Resumed(IProgress<double> progress)
        {
            using var checkpoint = new Checkpoint(folder.PathOf("saved"), new([]), 1, default) { Slack = 0, Pause = TimeSpan.Zero };
            return Summary(options with { Processes = new Leader { Checkpoint = checkpoint } }, progress);
        }
        Assert.Throws<TimeoutException>(() => Resumed(new StopsHalfway()));
        using (var checkpoint = File.OpenHandle(Records))
        {
            long length = RandomAccess.GetLength(checkpoint),
                start = "Kermack checkpoint, format 1\n".Length;
            var pieces = new List<long>();
            for (
                ;
                Sharing.Records.Read(checkpoint, start, length) is var (_, piece, bytes);
                start += Sharing.Records.HeadLength + bytes.Length
            )
                pieces.Add(piece);
            Assert.Single(pieces, piece => piece < 0);
        }
        Assert.Equal(Summary(options), Resumed(null));
    }

    private static void AssertRefused(Tool tool, string words)
    {
        Assert.Equal(2, tool.Status);
        Assert.False(tool.Out.Length > 0 && tool.At("ok").GetBoolean());
        Assert.Contains(words, tool.Error);
    }

    private Tool Saved(string line) => Tool.Run(line, "--checkpoint", folder.PathOf("saved"));

    private sealed class StopsHalfway : IProgress<double>
    {
        public void Report(double value)
        {
            if (value > 0.5)
                throw new TimeoutException();
        }
    }
}
