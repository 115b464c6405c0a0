using System.Net;
using System.Net.Http.Json;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Kermack.Explorer;
using Kermack.Tests.Data;

namespace Kermack.Tests.Explorer;

/// <summary>What the server refuses. Every request goes to the test's own server, and every file is in its own folder.</summary>
public sealed class GuardTests : IDisposable
{
    // One case becomes two for ever, so the exact engine never reaches the end.
    private const string Exploding = "until 1000\ncompartment I = 10\nflow growth: none -> I total I";

    private readonly ScratchFolder folder = new();
    private readonly Served served;
    private readonly string path;

    public GuardTests()
    {
        Directory.CreateDirectory(folder.PathOf("models/tables"));
        path = folder.Write(Served.TownFlu, "models/flu.epi");
        served = new Served(new Opening { File = path });
    }

    public void Dispose()
    {
        served.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void It_listens_on_loopback_alone() =>
        Assert.Equal(
            [IPAddress.Loopback],
            IPGlobalProperties
                .GetIPGlobalProperties()
                .GetActiveTcpListeners()
                .Where(end => end.Port == served.Server.Port)
                .Select(end => end.Address)
        );

    [Theory]
    [InlineData("/")]
    [InlineData("/main.js")]
    [InlineData("/api/file")]
    [InlineData("/00000000000000000000000000000000/api/file")]
    public async Task A_request_without_the_token_is_refused(string address) =>
        Assert.Equal(HttpStatusCode.Forbidden, (await served.Client.GetAsync(address)).StatusCode);

    [Theory]
    [InlineData("Host", "elsewhere.example:PORT", HttpStatusCode.Forbidden)]
    [InlineData("Host", "127.0.0.1.example:PORT", HttpStatusCode.Forbidden)]
    [InlineData("Host", "127.0.0.1", HttpStatusCode.Forbidden)]
    [InlineData("Host", "localhost:PORT", HttpStatusCode.OK)]
    [InlineData("Origin", "http://elsewhere.example", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1:PORT", HttpStatusCode.OK)]
    public async Task A_foreign_host_or_origin_is_refused(string header, string value, HttpStatusCode status)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "api/file");
        request.Headers.Add(header, value.Replace("PORT", served.Server.Port.ToString()));
        Assert.Equal(status, (await served.Client.SendAsync(request)).StatusCode);
    }

    [Theory]
    [InlineData("run", 2 << 20)]
    [InlineData("data", 33 << 20)]
    public async Task An_oversized_request_is_refused_before_its_body_is_sent(string route, int bytes)
    {
        var address = new Uri(served.Server.Address);
        using var socket = new TcpClient(address.Host, address.Port);
        string head = $"POST {address.AbsolutePath}api/{route} HTTP/1.1\r\nHost: {address.Authority}\r\nContent-Length: {bytes}\r\n\r\n";
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(head));
        Assert.StartsWith("HTTP/1.1 413", await new StreamReader(socket.GetStream()).ReadLineAsync());
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("""{"text": null}""")]
    [InlineData("""{"values": {"R0": "high"}}""")]
    [InlineData("""{"until": 1e999}""")]
    public async Task A_malformed_request_is_a_bad_request(string body) =>
        Assert.Equal(HttpStatusCode.BadRequest, (await served.Client.PostAsync("api/run", new StringContent(body))).StatusCode);

    [Fact]
    public async Task A_new_request_cancels_the_one_that_it_replaces()
    {
        using var endless = new HttpRequestMessage(HttpMethod.Post, "api/run")
        {
            Content = JsonContent.Create(
                new
                {
                    page = "a",
                    text = "compartment A = 1e7\ncompartment B = 0\nflow there: A -> B at 10\nflow back: B -> A at 10",
                    engine = "exact",
                    runs = 1,
                    until = 30,
                }
            ),
        };
        using HttpResponseMessage first = await served.Client.SendAsync(endless, HttpCompletionOption.ResponseHeadersRead);
        Assert.True((await served.Ask("run", new { page = "a", text = Served.TownFlu })).At("complete").GetBoolean());
        Assert.True((await Served.LinesOf(first))[^1].At("cancelled").GetBoolean());
    }

    [Theory]
    [InlineData("group g = 1 .. 1000000\ncompartment S[g] = 1")]
    [InlineData("group g = 1 .. 9000\ncompartment S[g] = 1\nflow travel[p in g, q in g]: S[p] -> S[q] at 1")]
    [InlineData("group g = 1 .. 9000\ncompartment S[g] = 1\nflow death[p in g]: S[p] -> none at sum(q in g, S[q])")]
    public async Task A_huge_model_is_refused_at_its_line_before_it_is_laid_out(string text)
    {
        JsonElement error = await served.Refusal("model", new { text });
        Assert.Equal(("K606", text.Split('\n').Length), (error.Text("code"), (int)error.Number("line")));
    }

    [Fact]
    public async Task Too_many_runs_and_an_overflow_are_refused_by_name()
    {
        Assert.Equal(
            "K606",
            (
                await served.Refusal(
                    "run",
                    new
                    {
                        text = Served.TownFlu,
                        engine = "exact",
                        runs = 1_000_000,
                    }
                )
            ).Text("code")
        );
        Assert.StartsWith("K7", (await served.Refusal("run", new { text = Exploding })).Text("code"));
    }

    [Theory]
    [InlineData("beside.csv", true)]
    [InlineData("tables/../beside.csv", true)]
    [InlineData("inner-link.csv", true)]
    [InlineData("../outside.csv", false)]
    [InlineData(@"..\outside.csv", false)]
    [InlineData("../models-too/outside.csv", false)]
    [InlineData("../absent.csv", false)]
    [InlineData("ROOT/outside.csv", false)]
    [InlineData("link.csv", false)]
    [InlineData("up/outside.csv", false)]
    public async Task A_typed_model_or_an_edge_list_reads_only_inside_the_models_folder(string name, bool isInside)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making symbolic links needs a privilege there.");
        const string Table = "from,to\nann,bob\nbob,cat\ncat,dan\ndan,eve\n";
        Directory.CreateDirectory(folder.PathOf("models-too"));
        foreach (string file in (string[])["models/beside.csv", "outside.csv", "models-too/outside.csv"])
            folder.Write(Table, file);
        File.CreateSymbolicLink(folder.PathOf("models/inner-link.csv"), "beside.csv");
        File.CreateSymbolicLink(folder.PathOf("models/link.csv"), "../outside.csv");
        Directory.CreateSymbolicLink(folder.PathOf("models/up"), "..");
        name = name.Replace("ROOT", folder.Root);

        string text = $"group who from \"{name}\" column \"from\"\ncompartment S[who] = 1";
        var onNetwork = new
        {
            text = Served.TownFlu,
            engine = "network",
            network = name,
            runs = 2,
        };
        if (isInside)
        {
            Assert.Equal("ann", (await served.Ask("model", new { text })).At("groups")[0].GetString());
            Assert.Equal(5, (await served.Ask("run", onNetwork)).Number("population"));
            Assert.Contains("reads no files", (await served.Refusal("model", new { text, example = "town-flu" })).Text("message"));
            return;
        }
        Assert.Contains("inside the model's folder", (await served.Refusal("model", new { text })).Text("message"));
        Assert.Contains("inside the model's folder", (await served.Refusal("run", onNetwork)).Text("message"));
    }

    [Fact]
    public async Task A_save_never_replaces_a_version_that_the_page_has_not_seen()
    {
        async Task<JsonElement> Save(string text, string version) =>
            (await Served.LinesOf(await served.Client.PutAsJsonAsync("api/file", new { text, version })))[0];
        string seen = (await Served.LinesOf(await served.Client.GetAsync("api/file")))[0].Text("version");
        File.WriteAllText(path, "# theirs\r\n");

        JsonElement refused = await Save("# mine\n", seen);
        Assert.Equal((false, "# theirs\r\n"), (refused.At("saved").GetBoolean(), File.ReadAllText(path)));
        JsonElement agreed = await Save("# mine\n", refused.Text("version"));
        Assert.Equal((true, "# mine\r\n"), (agreed.At("saved").GetBoolean(), File.ReadAllText(path)));
    }
}
