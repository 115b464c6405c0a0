using System.Net;
using System.Net.Sockets;
using Kermack.Diagnostics;
using Kermack.Explorer.Serving;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Kermack.Explorer;

/// <summary>
/// Serves the page on loopback until it is disposed. Kestrel runs with no host around it, so no setting or variable of
/// the machine can make it listen elsewhere, and signals stay the caller's.
/// </summary>
internal sealed class ExplorerServer : IDisposable
{
    /// <summary>The year of Kermack and McKendrick's paper.</summary>
    public const int UsualPort = 1927;

    private const int PortsToTry = 20;

    private readonly Guard guard = new();
    private readonly Workspace workspace;
    private readonly KestrelServer server;

    /// <param name="opening">What the page shows first.</param>
    /// <param name="port">The port, 0 for any, or null for the first free one from the usual.</param>
    /// <param name="tool">The command line's own ways with files and figures.</param>
    public ExplorerServer(Opening opening, int? port, IToolServices tool)
    {
        workspace = new Workspace(opening, tool);
        var site = new Site(guard, new Routes(workspace));
        int[] ports = port is { } only ? [only] : [.. Enumerable.Range(UsualPort, PortsToTry), 0];
        for (int i = 0; ; i++)
        {
            try
            {
                (server, Port) = Listen(site, ports[i]);
                return;
            }
            catch (Exception failure) when (failure is IOException or SocketException)
            {
                if (i == ports.Length - 1)
                    throw new InputException(
                        ErrorCode.BadOption,
                        new SourceSpan("--port"),
                        failure is IOException ? $"Port {ports[i]} is in use." : $"Port {ports[i]} cannot be opened: {failure.Message}.",
                        "Choose another, or leave out --port to take a free one."
                    );
            }
        }
    }

    public int Port { get; }

    /// <summary>The page's address, with its token.</summary>
    public string Address => FormattableString.Invariant($"http://127.0.0.1:{Port}/{guard.Token}/");

    public void Dispose()
    {
        server.Dispose();
        workspace.Dispose();
    }

    private static (KestrelServer, int Port) Listen(Site site, int port)
    {
        var options = new KestrelServerOptions { AddServerHeader = false };
        ListenOptions? endpoint = null;
        options.Listen(IPAddress.Loopback, port, chosen => (endpoint = chosen).Protocols = HttpProtocols.Http1);
        var sockets = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        var server = new KestrelServer(Options.Create(options), sockets, NullLoggerFactory.Instance);
        server.StartAsync(site, CancellationToken.None).GetAwaiter().GetResult();
        return (server, endpoint!.IPEndPoint!.Port);
    }
}
