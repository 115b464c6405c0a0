using System.Text.Json;
using Kermack.Explorer.Charting;
using Kermack.Explorer.Editing;
using Kermack.Explorer.Fitting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Kermack.Explorer.Serving;

/// <summary>The routes, which docs/explorer.md lists.</summary>
internal sealed class Routes(Workspace workspace)
{
    public const int MostQuestionBytes = 1 << 20,
        MostDataBytes = 32 << 20;

    private static readonly TimeSpan Brief = TimeSpan.FromMinutes(2),
        Long = TimeSpan.FromMinutes(10);

    private readonly RequestRunner turns = new();

    public Task Answer(HttpContext context, string path)
    {
        ResolvedRequest SceneOf(PageRequest question, Reply reply) => new(workspace, question, reply.Cancellation);
        return (context.Request.Method, path) switch
        {
            ("GET", "/api/start") => turns.Take(context, null, Brief, reply => reply.Send(Description.OfOpening(workspace))),
            ("GET", "/api/file") when workspace.File is { } file => turns.Take(context, null, Brief, reply => reply.Send(file.Read())),
            ("PUT", "/api/file") when workspace.File is { } file => Ask(context, Brief, (question, reply) =>
                reply.Send(file.Save(question.Text, question.Version))
            ),
            ("POST", "/api/model") => Ask(context, Brief, (question, reply) =>
                reply.Send(Description.Of(workspace, question, reply.Cancellation))
            ),
            ("POST", "/api/run") => Ask(context, Brief, (question, reply) =>
                new RunReply(workspace, SceneOf(question, reply), reply).Send()
            ),
            ("POST", "/api/theory") => Ask(context, Brief, (question, reply) =>
                TheoryReply.Send(workspace, SceneOf(question, reply), reply)
            ),
            ("POST", "/api/fit") => Ask(context, Long, (question, reply) =>
                FitReply.Send(workspace.Data, SceneOf(question, reply), reply)
            ),
            ("POST", "/api/download") => Ask(context, Long, (question, reply) =>
                Download.Send(workspace.Tool, SceneOf(question, reply), reply)
            ),
            ("POST", "/api/data") => Receive(context),
            _ => throw new BadHttpRequestException("There is no such page.", StatusCodes.Status404NotFound),
        };
    }

    // A stated length is refused before any of the body is read. Kestrel stops one that is not stated as it passes the limit.
    private static async Task<byte[]> Body(HttpContext context, int most)
    {
        if (context.Request.ContentLength > most)
            throw new BadHttpRequestException($"The page takes at most {most >> 20} MB here.", StatusCodes.Status413PayloadTooLarge);
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = most;
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return body.ToArray();
    }

    private async Task Ask(HttpContext context, TimeSpan limit, Action<PageRequest, Reply> work)
    {
        PageRequest question;
        try
        {
            question = JsonSerializer.Deserialize<PageRequest>(await Body(context, MostQuestionBytes), Reply.Json)
                ?? throw new JsonException();
        }
        catch (JsonException failure)
        {
            throw new BadHttpRequestException($"The request is not the JSON that this route takes, at {failure.Path ?? "$"}.");
        }
        await turns.Take(context, $"{context.Request.Path} {question.Page}", limit, reply => work(question, reply));
    }

    private async Task Receive(HttpContext context)
    {
        byte[] content = await Body(context, MostDataBytes);
        string name = context.Request.Query["name"].ToString();
        await turns.Take(context, null, Brief, reply => reply.Send(new { Data = workspace.Data.Add(name, content) }));
    }
}
