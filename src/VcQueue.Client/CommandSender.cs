using System.Runtime.InteropServices;
using System.Text.Json;
using VcQueue.Contracts;
using VcQueue.Workloads;

namespace VcQueue.Client;

/// <summary>Sends commands one at a time, and writes their events.</summary>
public sealed class CommandSender(ClientOptions options, Terminal terminal) : IDisposable
{
    private const int EventsInPage = 200;

    private readonly WorkerConnection _worker = new(options, terminal.Remark);

    /// <summary>An id for a command that was given none.</summary>
    public static string NewId() => "cli-" + Guid.NewGuid().ToString("N")[^12..];

    /// <exception cref="InputException">The command is not valid. It was not sent, so a typo raises no alert on the worker.</exception>
    /// <exception cref="IOException">There was no answer.</exception>
    public Task<Verdict> SendAsync(Command command, CancellationToken token) => SendAsync(_ => command, token);

    /// <summary>Sends a command that may need a new id. For a tenant's token, that id begins with the tenant's name.</summary>
    /// <param name="withNewId">Makes the command, given an id to use if it has none.</param>
    public Task<Verdict> SendAsync(Func<string, Command> withNewId, CancellationToken token) =>
        Task.Run(() => Send(withNewId, token), token);

    /// <summary>Sends a file in order. A rejection is an answer like any other; a refusal stops it, unless it is to keep going.</summary>
    /// <param name="name">What messages call the file.</param>
    public async Task<Verdict> SendAllAsync(IEnumerable<FileCommand> commands, string name, bool keepGoing, CancellationToken token)
    {
        var (answered, rejected, refused) = (0L, 0L, 0L);
        using var reader = commands.GetEnumerator();

        // Standard input may block for good, and Ctrl-C must still end the wait.
        while (await Task.Run(reader.MoveNext, CancellationToken.None).WaitAsync(token))
        {
            var (command, line, _) = reader.Current;
            var answer = command is InvalidCommand ? null : SendLine(command, $"{name}:{line}", token);
            (answered, rejected) = (answered + 1, rejected + (answer is Rejected or ResizeRejected ? 1 : 0));
            if (((command as InvalidCommand)?.Message ?? (answer as Refused)?.Message) is { } fault)
            {
                refused++;
                var stopped = $" Stopped there, after {Words.Count(answered - 1, "command")}; --keep-going sends the rest.";
                terminal.Remark($"{name}:{line}: {fault}{(keepGoing ? "" : stopped)}");
                if (!keepGoing)
                {
                    return Verdict.Refused;
                }
            }
        }

        var done = answered - rejected - refused;
        terminal.Remark($"{Words.Count(answered, "command")}: {done:N0} done, {rejected:N0} rejected, {refused:N0} refused.");
        return refused > 0 ? Verdict.Refused : Verdict.Done;
    }

    public void Dispose() => _worker.Dispose();

    private Verdict Send(Func<string, Command> withNewId, CancellationToken token)
    {
        var id = NewId();
        var command = withNewId(id);
        try
        {
            var reply = Post(command, token);
            if (Read(reply.Json) is Refused { Reason: RefusalReason.Forbidden, Tenant: { } tenant } && OwnIdOf(command) == id)
            {
                reply = Post(command = withNewId($"{tenant}/{id}"), token);
            }

            return Show(reply, inFull: true, token) switch
            {
                Refused => Verdict.Refused,
                Rejected or ResizeRejected or Quoted { Result: QuoteResult.Rejected } => Verdict.Rejected,
                _ => Verdict.Done,
            };
        }
        catch (Exception fault) when (fault is NoAnswerException { MayHaveArrived: true } or OperationCanceledException)
        {
            if (OwnIdOf(command) is { } own && !MessageKinds.IsQuestion(command))
            {
                terminal.Remark($"The command may have been carried out. Run it again with --id '{own}', and it takes effect only once.");
            }

            throw;
        }

        static string? OwnIdOf(Command command) => MessageKinds.IdsOf(command).CommandId ?? (command as ClusterDemand)?.RequestId;
    }

    private SubstrateEvent SendLine(Command command, string place, CancellationToken token)
    {
        try
        {
            var answer = Show(_worker.Post(CommandJson.ToUtf8(command), token), command is SubstrateCommand { DryRun: true }, token);
            if (answer.Ignored is { } ignored)
            {
                terminal.Remark($"{place}: Not understood, and ignored: {string.Join(", ", ignored)}.");
            }

            return answer;
        }
        catch (NoAnswerException fault) when (fault.MayHaveArrived)
        {
            throw new IOException($"{place}: {fault.Message} Send the file again: each command takes effect only once.", fault);
        }
    }

    private Reply Post(Command command, CancellationToken token)
    {
        var json = CommandJson.ToUtf8(command);
        return CommandJson.Read(json) is InvalidCommand invalid ? throw new InputException(invalid.Message) : _worker.Post(json, token);
    }

    private SubstrateEvent Show(Reply reply, bool inFull, CancellationToken token)
    {
        var answer = Read(reply.Json);
        var fate = reply.IsRepeat && answer is Accepted accepted ? FateOf(accepted, token) : null;

        // The places of a cluster that has changed since would mislead.
        terminal.Write(
            reply.Json,
            fate is not null ? [$"recorded answer: {((Accepted)answer).RequestId} {fate}"]
            : inFull ? EventText.InFull(answer)
            : [EventText.InBrief(answer)]);
        if (reply.IsRepeat && answer is Decision or Resized or ResizeRejected && (terminal.AsJson ? fate is not null : inFull))
        {
            var now = fate is null && answer is Accepted ? " The cluster is still active."
                : terminal.AsJson ? $" The cluster {fate}"
                : "";
            var when = reply.Time is null ? "" : $" at {reply.Time}";
            terminal.Remark($"This is the answer that was recorded for this id{when}, and nothing was done again.{now}");
        }

        if (answer is SubstrateChanged)
        {
            WriteDisplaced(answer.Sequence, token);
        }

        return answer;
    }

    /// <summary>What has become of a cluster, or null if it is still as it was accepted.</summary>
    private string? FateOf(Accepted accepted, CancellationToken token)
    {
        var id = accepted.RequestId;
        var json = id is "." or ".." ? null : _worker.Find($"v1/requests/{Uri.EscapeDataString(id)}", token);
        var change = json?.Text("status") switch
        {
            "active" => json.Value.Field("resized") is not null ? "been resized" : json.Value.Field("moved") is not null ? "moved" : null,
            "expired" => "expired",
            { } ended => $"been {ended}",
            null => null,
        };
        return change is null ? null
            : $"was accepted earlier, and has since {change}. "
                + (json!.Value.Text("status") == "active" ? "'vcqueue status' shows where it is." : "To book it again, use a new id.");
    }

    // A change is stored together with its moves and evictions, so they are the events that directly follow it. Most
    // changes have none, so the first page is of one event.
    private void WriteDisplaced(long after, CancellationToken token)
    {
        for (var (mayGoOn, limit) = (true, 1); mayGoOn; limit = EventsInPage)
        {
            var page = _worker.Get($"v1/events?after={after}&limit={limit}", token);
            var displaced = page.EnumerateArray().TakeWhile(json => json.Text("type") is "moved" or "evicted").ToList();
            displaced.ForEach(json => terminal.Write(json, [EventText.InBrief(Read(json))]));
            (after, mayGoOn) = (after + displaced.Count, displaced.Count > 0 && displaced.Count == page.GetArrayLength());
        }
    }

    private SubstrateEvent Read(JsonElement json)
    {
        try
        {
            return EventJson.Read(JsonMarshal.GetRawUtf8Value(json));
        }
        catch (JsonException)
        {
            throw _worker.NotAWorker();
        }
    }
}
