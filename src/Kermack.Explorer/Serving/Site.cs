using Kermack.Plots.Drawing;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Kermack.Explorer.Serving;

/// <summary>Takes each request past the guard, to an embedded file or to a route.</summary>
internal sealed class Site(Guard guard, Routes routes) : IHttpApplication<HttpContext>
{
    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception) { }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        try
        {
            if (guard.Objection(context.Request) is { } objection)
                throw new BadHttpRequestException(objection, StatusCodes.Status403Forbidden);
            string path = context.Request.Path.Value![(1 + guard.Token.Length)..];
            if (path.Length == 0)
                context.Response.Redirect($"/{guard.Token}/");
            else if (HttpMethods.IsGet(context.Request.Method) && Embedded(path == "/" ? "index.html" : path[1..]) is { } file)
                await Send(context, file, TypeOf(path));
            else
                await routes.Answer(context, path);
        }
        catch (BadHttpRequestException refusal) when (!context.Response.HasStarted)
        {
            (context.Response.StatusCode, context.Response.ContentType) = (refusal.StatusCode, "text/plain; charset=utf-8");
            headers.Connection = "close";
            await context.Response.WriteAsync(refusal.Message);
        }
    }

    // The page is set in the figures' own font.
    private static Stream? Embedded(string name) =>
        name.EndsWith(".ttf", StringComparison.Ordinal)
            ? typeof(FigureFormat).Assembly.GetManifestResourceStream($"fonts/{name[..^4]}")
            : typeof(Site).Assembly.GetManifestResourceStream($"page/{name}");

    private static string TypeOf(string path) =>
        Path.GetExtension(path) switch
        {
            ".js" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            ".ttf" => "font/ttf",
            _ => "text/html; charset=utf-8",
        };

    private static async Task Send(HttpContext context, Stream file, string type)
    {
        await using (file)
        {
            (context.Response.ContentType, context.Response.ContentLength) = (type, file.Length);
            await file.CopyToAsync(context.Response.Body, context.RequestAborted);
        }
    }
}
