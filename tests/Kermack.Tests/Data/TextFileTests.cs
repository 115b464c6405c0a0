using System.Diagnostics;
using System.Text;
using Kermack.Data;
using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

public sealed class TextFileTests : IDisposable
{
    private const string Sample = "région,coût\nZürich,5 €\n";
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32BE", true)]
    [InlineData("windows-1252", false)]
    public void Every_encoding_gives_the_same_text(string name, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        Assert.Equal(Sample, TextFile.Decode(encoding.GetBytes((marked ? "\uFEFF" : "") + Sample)));
    }

    [Fact]
    public void Line_ends_become_LF() => Assert.Equal("a\nb\nc\n\nd", TextFile.Decode("a\r\nb\rc\n\rd\x1A"u8));

    [Fact]
    public void An_empty_file_is_empty_text() => Assert.Equal("", TextFile.Read(folder.Write("")));

    [Theory]
    [InlineData("1F8B0800000000000003")]
    [InlineData("89504E470D0A1A0A0000000D")]
    [InlineData("FFFE610062")]
    [InlineData("EFBBBF61FF")]
    public void Binary_and_damaged_files_are_refused(string hex) =>
        Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read(folder.Write(Convert.FromHexString(hex))));

    [Theory]
    [InlineData("csaes.csv")]
    [InlineData("cases")]
    [InlineData("cases.xlsx")]
    public void A_missing_file_suggests_its_neighbour(string name)
    {
        string real = folder.Write("", "cases.csv");
        Assert.Equal($"Did you mean '{real}'?", Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read(folder.PathOf(name))).Suggestion);
    }

    [Fact]
    public void What_is_not_a_file_is_named_for_what_it_is()
    {
        Assert.Contains("is a folder", Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read(folder.Root)).Message);
        Assert.Contains("no folder", Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read(folder.PathOf("a/b.csv"))).Message);
        Assert.Contains("not a file name", Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read("")).Message);
    }

    [Fact]
    public void A_huge_file_is_refused_unread()
    {
        using (FileStream file = File.Create(folder.PathOf("huge")))
            file.SetLength(513 << 20);
        Assert.Contains("512 MB", Refusal.Of(ErrorCode.CannotRead, () => TextFile.Read(folder.PathOf("huge"))).Message);
    }

    [Fact]
    public async Task A_pipe_is_read_to_its_end()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs mkfifo.");
        string pipe = folder.PathOf("pipe"),
            text = string.Concat(Enumerable.Repeat(Sample, 10_000));
        await Process.Start("mkfifo", [pipe]).WaitForExitAsync();
        Task writing = Task.Run(() =>
        {
            using var stream = new FileStream(pipe, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            stream.Write(Encoding.UTF8.GetBytes(text));
        });
        Assert.Equal(text, TextFile.Read(pipe));
        await writing;
    }
}
