using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>An HTTP error that is no event, as RFC 9457 problem details.</summary>
internal static class Problem
{
    /// <summary>Turns the exceptions that routes throw on purpose into answers.</summary>
    public static async Task CatchAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception fault)
            when (fault is UnavailableException or JournalException or BadHttpRequestException && !context.Response.HasStarted)
        {
            await WriteAsync(
                context, (fault as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status503ServiceUnavailable, fault.Message);
        }
    }

    public static async Task WriteAsync(HttpContext context, int status, string detail)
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
        json.WriteEndObject();
    }
}
