using System.IO.Pipelines;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using VcQueue.Contracts;

namespace VcQueue.Worker;

/// <summary><c>POST /v1/commands</c>: one command in, and its event out once that is stored.</summary>
internal sealed class CommandRoute(Inbox inbox, WorkerStatus status, BrokerLink? link)
{
    private static readonly TimeSpan AnswerDeadline = TimeSpan.FromSeconds(30);

    public void Map(IEndpointRouteBuilder routes) => routes.MapPost("/v1/commands", PostAsync);

    private async Task PostAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        var body = await ReadBodyAsync(request, context.RequestAborted);
        var envelope = Envelope.Open(body);
        var trace = envelope.Trace ?? TraceParent.Parse(request.Headers.TraceParent, request.Headers.TraceState);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        deadline.CancelAfter(AnswerDeadline);
        ReadOnlyMemory<byte> json;
        try
        {
            if (status.Role == Role.Standby && link is not null)
            {
                json = await RelayAsync(link, body, trace, deadline.Token);
            }
            else
            {
                var submission = new DirectSubmission(envelope.Command, trace);
                inbox.Submit(submission);
                (json, trace) = ((await submission.Answer.WaitAsync(deadline.Token))[0].Json, submission.Trace);
            }
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw new UnavailableException("No answer came in time. The command may still be carried out; send it again with the same id.");
        }

        var answer = EventJson.Read(json.Span);
        if (answer is SubstrateChanged { Change: ChangeKind.Fail })
        {
            response.Headers.Link = FormattableString.Invariant($"</v1/events?after={answer.Sequence}>; rel=\"next\"");
        }

        response.StatusCode = body.Length > Limits.MessageBytes ? StatusCodes.Status413PayloadTooLarge : StatusOf(answer);
        response.Headers.TraceParent = trace?.Id;
        (response.ContentType, response.ContentLength) = ("application/json", json.Length);
        await response.Body.WriteAsync(json, context.RequestAborted);
    }

    // A load balancer sends callers to every worker that is ready, so a standby passes their commands on through the queue.
    private async Task<byte[]> RelayAsync(BrokerLink link, byte[] body, TraceParent? trace, CancellationToken token)
    {
        try
        {
            return await await (link.Relay ?? throw new UnavailableException(status.StandbyReason)).SendAsync(body, trace, token);
        }
        catch (Exception fault) when (fault is IOException or RabbitMQ.Client.Exceptions.RabbitMQClientException)
        {
            throw new UnavailableException(status.StandbyReason);
        }
    }

    /// <summary>Stops one byte past the limit, which is enough to refuse it.</summary>
    private static async Task<byte[]> ReadBodyAsync(HttpRequest request, CancellationToken token)
    {
        using var body = new MemoryStream();
        ReadResult read;
        do
        {
            read = await request.BodyReader.ReadAsync(token);
            foreach (var part in read.Buffer.Slice(0, Math.Min(read.Buffer.Length, Limits.MessageBytes + 1 - body.Length)))
            {
                body.Write(part.Span);
            }

            request.BodyReader.AdvanceTo(read.Buffer.End);
        }
        while (!read.IsCompleted && body.Length <= Limits.MessageBytes);
        return body.ToArray();
    }

    private static int StatusOf(SubstrateEvent answer) => (answer as Refused)?.Reason switch
    {
        null => StatusCodes.Status200OK,
        RefusalReason.Conflict => StatusCodes.Status409Conflict,
        RefusalReason.UnknownRequest or RefusalReason.UnknownElement => StatusCodes.Status404NotFound,
        _ => StatusCodes.Status400BadRequest,
    };
}
