using System.Runtime.InteropServices;
using System.Security.Cryptography;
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
    public static string NewId() => "cli-" + RandomNumberGenerator.GetHexString(12, lowercase: true);

    /// <exception cref="InputException">The command is not valid. It was not sent, so a typo raises no alert on the worker.</exception>
    /// <exception cref="IOException">There was no answer.</exception>
    public async Task<Verdict> SendAsync(Command command, CancellationToken token)
    {
        if (CommandJson.Read(CommandJson.ToUtf8(command)) is InvalidCommand invalid)
        {
            throw new InputException(invalid.Message);
        }

        try
        {
            return await CarryAsync(command, inFull: true, token) switch
            {
                Refused => Verdict.Refused,
                Rejected or Quoted { Result: QuoteResult.Rejected } => Verdict.Rejected,
                _ => Verdict.Done,
            };
        }
        catch (Exception fault) when (fault is NoAnswerException { MayHaveArrived: true } or OperationCanceledException)
        {
            if (((command as RequestCluster)?.RequestId ?? (command as SubstrateCommand)?.CommandId) is { } id)
            {
                terminal.Remark($"The command may have been carried out. Run it again with --id '{id}', and it takes effect only once.");
            }

            throw;
        }
    }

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
            var answer = command is InvalidCommand ? null : await CarryLineAsync(command, $"{name}:{line}", token);
            (answered, rejected) = (answered + 1, rejected + (answer is Rejected ? 1 : 0));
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

    private async Task<SubstrateEvent> CarryLineAsync(Command command, string place, CancellationToken token)
    {
        try
        {
            return await CarryAsync(command, inFull: false, token);
        }
        catch (NoAnswerException fault) when (fault.MayHaveArrived)
        {
            throw new IOException($"{place}: {fault.Message} Send the file again: each command takes effect only once.", fault);
        }
    }

    private async Task<SubstrateEvent> CarryAsync(Command command, bool inFull, CancellationToken token)
    {
        var json = await _worker.PostAsync(CommandJson.ToUtf8(command), token);
        var answer = Read(json);
        terminal.Write(json, inFull ? EventText.InFull(answer) : [EventText.InBrief(answer)]);
        if (answer is SubstrateChanged { Change: ChangeKind.Fail })
        {
            await WriteDisplacedAsync(answer.Sequence, token);
        }

        return answer;
    }

    // A failure is stored together with its moves and evictions, so they are the events that directly follow it.
    private async Task WriteDisplacedAsync(long after, CancellationToken token)
    {
        for (var isFull = true; isFull; after += EventsInPage)
        {
            var page = await _worker.GetAsync($"v1/events?after={after}&limit={EventsInPage}", token) ?? throw _worker.NotAWorker();
            var displaced = page.EnumerateArray().TakeWhile(json => json.GetProperty("type").GetString() is "moved" or "evicted").ToList();
            displaced.ForEach(json => terminal.Write(json, [EventText.InBrief(Read(json))]));
            isFull = displaced.Count == EventsInPage;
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
