using System.Net.Http.Json;
using System.Text.Json;
using Kermack.Cli.Exploring;
using Kermack.Explorer;

namespace Kermack.Tests.Explorer;

/// <summary>An explorer in this process, on a free port, with a client for its routes.</summary>
internal sealed class Served : IDisposable
{
    public static readonly string TownFlu = Model.ExampleText("town-flu");

    public Served(Opening opening = null)
    {
        Server = new ExplorerServer(opening ?? new Opening(), 0, new ToolServices());
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(Server.Address) };
    }

    public ExplorerServer Server { get; }

    public HttpClient Client { get; }

    public static double[] Numbers(JsonElement list) =>
        [.. list.EnumerateArray().Select(each => each.ValueKind == JsonValueKind.Null ? double.NaN : each.GetDouble())];

    public static JsonElement Named(JsonElement list, string name) => list.EnumerateArray().Single(each => each.Text("name") == name);

    public static async Task<JsonElement[]> LinesOf(HttpResponseMessage response) =>
        [
            .. (await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync())
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonDocument.Parse(line).RootElement),
        ];

    public async Task<JsonElement[]> Lines(string route, object question) =>
        await LinesOf(await Client.PostAsJsonAsync($"api/{route}", question));

    /// <summary>The last line of an answer that must not be a refusal.</summary>
    public async Task<JsonElement> Ask(string route, object question)
    {
        JsonElement answer = (await Lines(route, question))[^1];
        Assert.False(answer.TryGetProperty("errors", out JsonElement errors), errors.ToString());
        return answer;
    }

    /// <summary>The first error of a refusal.</summary>
    public async Task<JsonElement> Refusal(string route, object question) => (await Lines(route, question))[^1].GetProperty("errors")[0];

    public async Task<byte[]> Download(object question) =>
        await (await Client.PostAsJsonAsync("api/download", question)).Content.ReadAsByteArrayAsync();

    /// <summary>Drops a data file, and gives its key.</summary>
    public async Task<string> Drop(string table) =>
        (await LinesOf(await Client.PostAsync("api/data?name=cases.csv", new StringContent(table))))[0].At("data").Text("key");

    public void Dispose()
    {
        Client.Dispose();
        Server.Dispose();
    }
}

internal static class JsonPaths
{
    public static JsonElement At(this JsonElement element, params string[] keys) =>
        keys.Aggregate(element, (at, key) => at.GetProperty(key));

    public static string Text(this JsonElement element, params string[] keys) => element.At(keys).GetString();

    public static double Number(this JsonElement element, params string[] keys) => element.At(keys).GetDouble();
}
