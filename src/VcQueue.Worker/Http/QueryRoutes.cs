using System.Globalization;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>The routes that only read. They show what is committed, on a standby too.</summary>
internal sealed class QueryRoutes(WorkerOptions options, Replica replica, WorkerStatus status)
{
    private const int DefaultEvents = 1000;
    private const int MostEvents = 10_000;

    private volatile SubstrateView? _view;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/v1/substrate", GetSubstrateAsync);
        routes.MapGet("/v1/events", GetEventsAsync);
        routes.MapGet("/v1/requests/{**id}", GetRequestAsync);
    }

    private async Task GetSubstrateAsync(HttpContext context)
    {
        var detail = context.Request.Query["detail"].ToString() switch
        {
            "" or "full" => SubstrateDetail.Full,
            "state" => SubstrateDetail.State,
            "summary" => SubstrateDetail.Summary,
            _ => throw new BadHttpRequestException("'detail' must be full, state or summary."),
        };
        var withElements = detail != SubstrateDetail.Summary;
        var view = await replica.ReadAsync(
            engine => _view is { } last && last.Sequence == engine.Sequence && (last.HasElements || !withElements)
                ? last
                : _view = new SubstrateView(engine, withElements),
            context.RequestAborted);

        await using var json = JsonResponse.Start(context);
        json.WriteStartObject();
        json.WriteString("substrate", options.Substrate);
        json.WriteString("algorithm", options.Engine.Algorithm.Name);
        json.WriteString("role", status.RoleName);
        await view.WriteAsync(json, detail, context.RequestAborted);
        json.WriteEndObject();
    }

    private async Task GetEventsAsync(HttpContext context)
    {
        var (after, limit) = (Number(context, "after", 0, long.MaxValue) ?? 0, Number(context, "limit", 1, MostEvents) ?? DefaultEvents);
        var events = replica.Journal.ReadEvents(after, (int)limit);
        await using var json = JsonResponse.Start(context);
        json.WriteStartArray();
        foreach (var page in events.Chunk(100))
        {
            Array.ForEach(page, recorded => json.WriteRawValue(recorded.Json.Span, skipInputValidation: true));
            await json.FlushAsync(context.RequestAborted);
        }

        json.WriteEndArray();
    }

    private async Task GetRequestAsync(HttpContext context)
    {
        // The decoded path cannot tell "%2F" from "%252F", and an id may hold either a slash or a percent sign.
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        var id = Uri.UnescapeDataString(target[(target.IndexOf("/requests/", StringComparison.OrdinalIgnoreCase) + "/requests/".Length)..]);
        var live = await replica.ReadAsync(engine => engine.FindCluster(id), context.RequestAborted);
        if ((live?.Accepted ?? replica.Journal.Recall(IdKeys.Decision(id), replica.Now)?.Events[0]) is not Decision decision)
        {
            await Problem.WriteAsync(context, StatusCodes.Status404NotFound, "No request has this id, or it is past the retention of ids.");
            return;
        }

        var ending = live is null && decision is Accepted ? EndingOf(decision) : null;
        await using var json = JsonResponse.Start(context);
        json.WriteStartObject();
        json.WriteString("requestId", id);
        json.WriteString("status", (decision, ending) switch
        {
            (Rejected, _) => "rejected",
            (_, Released { Cause: ReleaseCause.Expired }) => "expired",
            (_, { } ended) => ended.Type,
            _ => "active",
        });
        if (live?.ExpiresAt is { } due)
        {
            var latest = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();
            json.WriteString("expiresAt", DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Min(due * 1000, latest)).UtcDateTime);
        }

        WriteEvent(json, "decision", decision);
        WriteEvent(json, "moved", live?.Moved);
        WriteEvent(json, "ending", ending);
        json.WriteEndObject();
    }

    // An ending from before the decision belongs to an earlier use of the id.
    private SubstrateEvent? EndingOf(Decision decision) => replica.Journal.Recall(IdKeys.Ending(decision.RequestId), replica.Now)?.Events
        .FirstOrDefault(ended => ended.Sequence > decision.Sequence
            && ((ended as Released)?.RequestId ?? (ended as Evicted)?.RequestId) == decision.RequestId);

    private static void WriteEvent(Utf8JsonWriter json, string name, SubstrateEvent? value)
    {
        if (value is not null)
        {
            json.WritePropertyName(name);
            json.WriteRawValue(EventJson.ToUtf8(value), skipInputValidation: true);
        }
    }

    private static long? Number(HttpContext context, string name, long least, long most) =>
        context.Request.Query[name].ToString() is not { Length: > 0 } text ? null
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw new BadHttpRequestException($"'{name}' must be a whole number from {least}{(most < long.MaxValue ? $" to {most}" : "")}.");
}
