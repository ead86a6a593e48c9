using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using Polly;
using VcQueue.Workloads;

namespace VcQueue.Client;

/// <summary>The worker gave no answer.</summary>
/// <param name="message">Why not.</param>
/// <param name="mayHaveArrived">Whether the call may have reached it all the same.</param>
internal sealed class NoAnswerException(string message, bool mayHaveArrived) : IOException(message)
{
    public bool MayHaveArrived => mayHaveArrived;
}

/// <summary>HTTP to one worker. Ids make every command safe to repeat, so a call is retried through a restart or a failover.</summary>
internal sealed class WorkerConnection : IDisposable
{
    private static readonly ResiliencePipeline Retry = new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            ShouldHandle = new PredicateBuilder().Handle<NoAnswerException>(fault => fault.MayHaveArrived),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(100),
            MaxDelay = TimeSpan.FromSeconds(1),
        })
        .Build();

    private readonly ClientOptions _options;
    private readonly Action<string> _warn;
    private readonly HttpClient _http;
    private bool _wasReached;

    public WorkerConnection(ClientOptions options, Action<string> warn)
    {
        (_options, _warn) = (options, warn);

        // A redirect would turn a command into a GET.
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.GZip,
            UseProxy = !options.Url.IsLoopback,
        };
        _http = new HttpClient(handler) { BaseAddress = options.Url, Timeout = Timeout.InfiniteTimeSpan };
        _http.DefaultRequestHeaders.Authorization = options.Token is { } token ? new AuthenticationHeaderValue("Bearer", token) : null;
    }

    /// <summary>The JSON at a path, or null if the worker says that there is no such thing.</summary>
    public Task<JsonElement?> GetAsync(string path, CancellationToken token) => CallAsync(path, null, token);

    /// <summary>The event that answers a command.</summary>
    public async Task<JsonElement> PostAsync(byte[] command, CancellationToken token) =>
        await CallAsync("v1/commands", command, token) ?? throw NotAWorker();

    public IOException NotAWorker() => new($"What answers at {_options.Url} is no VcQueue worker. Check --url or VCQUEUE_URL.");

    public void Dispose() => _http.Dispose();

    private async Task<JsonElement?> CallAsync(string path, byte[]? body, CancellationToken stop)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
        deadline.CancelAfter(_options.Timeout);
        string? lastFault = null;
        try
        {
            return await Retry.ExecuteAsync(TryOnceAsync, deadline.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new NoAnswerException($"No answer from {_options.Url} in {_options.Timeout.TotalSeconds} s. {lastFault}".TrimEnd(), true);
        }

        async ValueTask<JsonElement?> TryOnceAsync(CancellationToken token)
        {
            try
            {
                return await ExchangeAsync(path, body, token);
            }
            catch (NoAnswerException fault) when (fault.MayHaveArrived)
            {
                if (lastFault is null)
                {
                    _warn($"{fault.Message} Trying again for up to {_options.Timeout.TotalSeconds} s.");
                }

                lastFault = fault.Message;
                token.ThrowIfCancellationRequested();
                throw;
            }
        }
    }

    private async Task<JsonElement?> ExchangeAsync(string path, byte[]? body, CancellationToken token)
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, path);
        request.Content = body is null ? null : new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } };
        try
        {
            using var response = await _http.SendAsync(request, token);
            _wasReached = true;
            return Interpret(response, Parse(await response.Content.ReadAsByteArrayAsync(token)));
        }
        catch (HttpRequestException fault)
        {
            // A worker that was there and is gone may be restarting. One that never was is more likely a wrong address.
            var cause = fault.GetBaseException().Message.TrimEnd('.');
            _wasReached |= fault.HttpRequestError is HttpRequestError.ResponseEnded or HttpRequestError.Unknown;
            throw _wasReached ? new NoAnswerException($"The connection was lost: {cause}.", true)
                : fault.HttpRequestError is HttpRequestError.InvalidResponse ? NotAWorker()
                : new NoAnswerException(
                    $"No worker answers at {_options.Url}: {cause}. Start one with 'vcqueue serve', or set --url or VCQUEUE_URL.", false);
        }
    }

    private JsonElement? Interpret(HttpResponseMessage response, JsonElement? json)
    {
        var isProblem = response.Content.Headers.ContentType?.MediaType == "application/problem+json";
        var detail = json is { ValueKind: JsonValueKind.Object } body && body.TryGetProperty("detail", out var text) ? $"{text}" : null;
        var status = (int)response.StatusCode;
        return status switch
        {
            401 => throw new InputException(_options.Token is null
                ? $"The worker at {_options.Url} wants a token. Give it with --token-file or VCQUEUE_TOKEN."
                : $"The worker at {_options.Url} does not take this token."),
            404 when isProblem => null,

            // A refusal and a failed probe are answers too.
            200 or 400 or 404 or 409 or 413 or 503 when json is not null && !isProblem => json,
            502 or 503 or 504 => throw new NoAnswerException(detail ?? $"The worker is unavailable (HTTP {status}).", true),
            _ when isProblem => throw new IOException($"The worker at {_options.Url} says: {detail}"),
            >= 300 and not 404 => throw new IOException($"{_options.Url} answers with HTTP {status} {response.ReasonPhrase}."),
            _ => throw NotAWorker(),
        };
    }

    private static JsonElement? Parse(byte[] body)
    {
        try
        {
            return JsonElement.Parse(body);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
