using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Kermack.Explorer.Serving;

/// <summary>Keeps out other users of the machine, who lack the token, and other sites in the browser, whose Host or Origin differs.</summary>
internal sealed class Guard
{
    /// <summary>The first part of every path, so that the page's relative addresses all carry it.</summary>
    public string Token { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

    /// <summary>Why a request is refused, or null if it is not.</summary>
    public string? Objection(HttpRequest request)
    {
        HostString host = request.Host;
        if (host.Host is not ("127.0.0.1" or "localhost") || (host.Port ?? 80) != request.HttpContext.Connection.LocalPort)
            return "This page answers only to its own address.";
        if (request.Headers.Origin.Count > 0 && request.Headers.Origin != $"http://{host.Value}")
            return "This page answers no other site.";
        return
            request.Path.Value?.Split('/') is [_, var given, ..]
            && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(Token))
            ? null
            : "Open the whole address that 'kermack explore' printed. It is a new one at each start.";
    }
}
