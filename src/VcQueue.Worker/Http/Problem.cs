using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Logging;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>An HTTP error that is no event, as RFC 9457 problem details.</summary>
internal static partial class Problem
{
    /// <summary>Turns the exceptions that routes throw on purpose into answers.</summary>
    public static async Task CatchAsync(HttpContext context, RequestDelegate next, ILogger logger)
    {
        try
        {
            await next(context);
        }
        catch (Exception fault)
            when (fault is UnavailableException or JournalException or BadHttpRequestException && !context.Response.HasStarted)
        {
            var status = fault switch
            {
                BadHttpRequestException bad => bad.StatusCode,
                JournalDroppedException => StatusCodes.Status410Gone,
                UnavailableException or JournalUnavailableException or JournalFencedException => StatusCodes.Status503ServiceUnavailable,

                // Damage, or data from a newer release. Asking again does not help, and the operator must hear of it.
                _ => StatusCodes.Status500InternalServerError,
            };
            if (status == StatusCodes.Status500InternalServerError)
            {
                LogUnreadable(logger, fault.Message);
            }

            await WriteAsync(context, status, fault.Message, (fault as JournalDroppedException)?.Dropped);
        }
    }

    public static async Task WriteAsync(HttpContext context, int status, string detail, long? dropped = null)
    {
        context.Response.StatusCode = status;
        if (status == StatusCodes.Status503ServiceUnavailable)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        await using var json = JsonResponse.Start(context, "application/problem+json");
        json.WriteStartObject();
        json.WriteString("title", ReasonPhrases.GetReasonPhrase(status));
        json.WriteNumber("status", status);
        json.WriteString("detail", detail);
        if (dropped is not null)
        {
            json.WriteNumber("dropped", dropped.Value);
        }

        json.WriteEndObject();
    }

    [LoggerMessage(32, LogLevel.Error, "A read over HTTP failed. {Problem}")]
    private static partial void LogUnreadable(ILogger logger, string problem);
}
