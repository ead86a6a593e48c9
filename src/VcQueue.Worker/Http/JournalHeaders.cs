using System.Globalization;
using Microsoft.AspNetCore.Http;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>The headers that say which history an answer is from.</summary>
internal sealed class JournalHeaders(Replica replica)
{
    public const string Time = "VcQueue-Time";
    public const string Repeat = "VcQueue-Repeat";

    public static string TimeOf(RecordedEvent recorded) =>
        RecordedEvent.DateOf(recorded.Time).ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public Task AddAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Request.Path.StartsWithSegments("/v1"))
        {
            // A command may wait for the journal to open.
            context.Response.OnStarting(() =>
            {
                if (replica.Identity is var (id, generation, since))
                {
                    context.Response.Headers["VcQueue-Journal"] = id;
                    context.Response.Headers["VcQueue-Generation"] = generation.ToString(CultureInfo.InvariantCulture);
                    context.Response.Headers["VcQueue-Generation-Since"] = since.ToString(CultureInfo.InvariantCulture);
                }

                return Task.CompletedTask;
            });
        }

        return next(context);
    }
}
