using System.Diagnostics;
using Kermack.Cli.Output;
using Kermack.Data;
using Kermack.Diagnostics;
using Parquet;

namespace Kermack.Tests.Data;

public sealed class OutputTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private static Table Piece(int run) =>
        new(2, [TableColumn.Whole("run", _ => run), TableColumn.Number("I", row => row == 0 ? run + 0.5 : double.NaN)]);

    private static void WriteTwoPieces(string target, TextWriter stdout)
    {
        using var writer = TableWriter.Open(target, stdout, []);
        writer.Append(Piece(1));
        writer.Append(Piece(2));
        Assert.Throws<ArgumentException>(() => writer.Append(new Table(0, [TableColumn.Whole("run", _ => 0)])));
        writer.Commit();
    }

    [Theory]
    [InlineData(true, "new")]
    [InlineData(false, "old")]
    public void A_file_changes_only_on_commit_and_leaves_no_litter(bool commit, string expected)
    {
        string path = folder.Write("old");
        using (var file = OutputFile.Reserve(path, []))
        {
            file.Stream.Write("new"u8);
            Assert.Equal("old", File.ReadAllText(path));
            if (commit)
                file.Commit();
        }
        Assert.Equal(expected, File.ReadAllText(path));
        Assert.Equal(["data.csv"], folder.Names);
    }

    [Fact]
    public void A_path_that_cannot_be_written_is_refused_at_once()
    {
        foreach (string path in new[] { folder.Root, folder.PathOf("no/such.csv"), folder.PathOf(new string('x', 300)), "" })
            Refusal.Of(ErrorCode.CannotWrite, () => OutputFile.Reserve(path, []));
        Assert.Empty(folder.Names);
    }

    [Fact]
    public void An_input_is_never_overwritten_under_any_name()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need privileges.");
        string input = folder.Write("model");
        File.CreateSymbolicLink(folder.PathOf("link.csv"), "data.csv");
        Directory.CreateSymbolicLink(folder.PathOf("here"), ".");
        foreach (string name in new[] { "data.csv", "./data.csv", "link.csv", "here/here/link.csv" })
        {
            Refusal.Of(ErrorCode.CannotWrite, () => OutputFile.Reserve(folder.PathOf(name), ["sir", input]));
            Refusal.Of(ErrorCode.CannotWrite, () => OutputFile.Reserve(input, [folder.PathOf(name)]));
        }
    }

    [Fact]
    public void A_link_and_the_permissions_of_its_target_survive()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need privileges.");
        if (OperatingSystem.IsWindows())
            return;
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        string target = folder.Write("old"),
            link = File.CreateSymbolicLink(folder.PathOf("link.csv"), "data.csv").FullName;
        File.SetUnixFileMode(target, Private);
        WriteTwoPieces(link, null);
        Assert.StartsWith("run,I", File.ReadAllText(target));
        Assert.Equal(("data.csv", Private), (new FileInfo(link).LinkTarget, File.GetUnixFileMode(target)));
    }

    [Fact]
    public async Task A_pipe_is_written_in_place()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs mkfifo.");
        string pipe = folder.PathOf("pipe.csv");
        await Process.Start("mkfifo", [pipe]).WaitForExitAsync();
        Task<string> reading = Task.Run(() => TextFile.Read(pipe));
        WriteTwoPieces(pipe, null);
        Assert.StartsWith("run,I\n1,1.5\n", await reading);
        Assert.Equal(0, new FileInfo(pipe).Length);
    }

    [Fact]
    public void A_folder_that_vanishes_is_one_clear_error()
    {
        string inner = Directory.CreateDirectory(folder.PathOf("inner")).FullName;
        Assert.SkipWhen(OperatingSystem.IsWindows(), "An open file cannot be deleted.");
        using var file = OutputFile.Reserve(Path.Join(inner, "out.csv"), []);
        Directory.Delete(inner, recursive: true);
        Assert.Equal(ErrorCode.CannotWrite, Assert.Throws<ComputationException>(file.Commit).Diagnostics[0].Kind);
    }

    [Fact]
    public void Pieces_of_CSV_share_one_header()
    {
        var stdout = new StringWriter();
        WriteTwoPieces("-", stdout);
        WriteTwoPieces(folder.PathOf("out.CSV"), null);
        Assert.Equal("run,I\n1,1.5\n1,\n2,2.5\n2,\n", stdout.ToString());
        Assert.Equal("run,I\n1,1.5\n1,\n2,2.5\n2,\n"u8, File.ReadAllBytes(folder.PathOf("out.CSV")));
    }

    [Fact]
    public async Task Pieces_of_Parquet_share_one_row_group()
    {
        WriteTwoPieces(folder.PathOf("out.parquet"), null);
        await using ParquetReader reader = await ParquetReader.CreateAsync(folder.PathOf("out.parquet"));
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(0);
        (long[] runs, double?[] values) = (new long[4], new double?[4]);
        await group.ReadAsync<long>(reader.Schema.DataFields[0], runs.AsMemory());
        await group.ReadAsync<double>(reader.Schema.DataFields[1], values.AsMemory());
        Assert.Equal([1, 1, 2, 2], runs);
        Assert.Equal([1.5, null, 2.5, null], values);
    }

    [Fact]
    public async Task Parquet_keeps_old_dates_times_and_text_as_they_are()
    {
        var moment = new DateTime(1666, 6, 18, 6, 30, 0);
        using (var writer = TableWriter.Open(folder.PathOf("out.parquet"), null, []))
        {
            writer.Append(
                new Table(
                    1,
                    [
                        TableColumn.Date("date", _ => moment, false),
                        TableColumn.Date("at", _ => moment, true),
                        TableColumn.Text("I[a.b]", _ => "=é"),
                    ]
                )
            );
            writer.Commit();
        }
        await using ParquetReader reader = await ParquetReader.CreateAsync(folder.PathOf("out.parquet"));
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(0);
        (DateTime[] dates, string[] texts) = (new DateTime[2], new string[1]);
        await group.ReadAsync<DateTime>(reader.Schema.DataFields[0], dates.AsMemory(0, 1));
        await group.ReadAsync<DateTime>(reader.Schema.DataFields[1], dates.AsMemory(1, 1));
        await group.ReadAsync(reader.Schema.DataFields[2], texts.AsMemory());
        Assert.Equal([moment.Date, moment], dates);
        Assert.Equal(("I[a.b]", "=é"), (reader.Schema.DataFields[2].Name, texts[0]));
    }

    [Fact]
    public void Another_format_is_refused() => Refusal.Of(ErrorCode.BadOption, () => TableWriter.Open(folder.PathOf("out.xlsx"), null, []));
}
