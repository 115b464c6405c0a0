using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using Kermack.Diagnostics;
using Microsoft.AspNetCore.Http;

namespace Kermack.Explorer.Serving;

/// <summary>Runs each request's work on a thread of its own, until it ends, is replaced, is abandoned or takes too long.</summary>
internal sealed class RequestRunner
{
    private readonly Dictionary<string, CancellationTokenSource> underway = [];

    /// <param name="context">The request.</param>
    /// <param name="lane">Requests of one lane replace each other. Null for a request that nothing replaces.</param>
    /// <param name="limit">How long the work may take.</param>
    /// <param name="work">Sends the answer. A refusal that it throws is sent too.</param>
    public async Task Take(HttpContext context, string? lane, TimeSpan limit, Action<Reply> work)
    {
        using var overdue = new CancellationTokenSource(limit);
        using var turn = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, overdue.Token);
        var pieces = Channel.CreateUnbounded<Piece>(new UnboundedChannelOptions { SingleReader = true });
        var reply = new Reply(pieces.Writer, turn.Token);
        Begin(lane, turn);
        try
        {
            // The pool has a thread for each core, and long work on those would hold up the request that cancels it.
            new Thread(() => Do(work, reply, pieces.Writer)) { IsBackground = true }.Start();
            await foreach (Piece piece in pieces.Reader.ReadAllAsync(turn.Token))
                await Write(context, piece);
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            object ending = overdue.IsCancellationRequested ? Reply.Refusal([TooSlow(limit)]) : new { Cancelled = true };
            await Write(context, Reply.Line(ending));
        }
        finally
        {
            End(lane, turn);
        }
    }

    private static Diagnostic TooSlow(TimeSpan limit) =>
        new(
            ErrorCode.TooLarge,
            null,
            $"This was stopped after {Wording.Number(limit.TotalMinutes)} minutes.",
            "Ask for fewer runs or an earlier end, or use the command line, which has no limit."
        );

    [SuppressMessage("Design", "CA1031", Justification = "Whatever escaped from this thread would end the process.")]
    private static void Do(Action<Reply> work, Reply reply, ChannelWriter<Piece> pieces)
    {
        try
        {
            work(reply);
        }
        catch (Exception failure) when (reply.Cancellation.IsCancellationRequested)
        {
            pieces.Complete(new OperationCanceledException(null, failure));
            return;
        }
        catch (KermackException refusal)
        {
            reply.Send(Reply.Refusal(refusal.Diagnostics));
        }
        catch (Exception failure)
        {
            Diagnostic fault =
                failure is OutOfMemoryException
                    ? new(ErrorCode.TooLarge, null, "The memory ran out.", "Ask for fewer runs, or make the model smaller.")
                    : new(
                        ErrorCode.NoAnswer,
                        null,
                        $"Kermack failed through a fault of its own ({failure.GetType().Name}: {failure.GetBaseException().Message})",
                        "Please report it, with the model."
                    );
            reply.Send(Reply.Refusal([fault]));
        }
        pieces.Complete();
    }

    private static async Task Write(HttpContext context, Piece piece)
    {
        if (!context.Response.HasStarted)
            context.Response.ContentType = piece.Type;
        await context.Response.Body.WriteAsync(piece.Bytes, context.RequestAborted);
    }

    private void Begin(string? lane, CancellationTokenSource turn)
    {
        if (lane is null)
            return;
        lock (underway)
        {
            if (underway.Remove(lane, out CancellationTokenSource? replaced))
                replaced.Cancel();
            underway[lane] = turn;
        }
    }

    private void End(string? lane, CancellationTokenSource turn)
    {
        lock (underway)
        {
            if (lane is not null && underway.GetValueOrDefault(lane) == turn)
                underway.Remove(lane);
        }
        turn.Cancel();
    }
}
