using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace VcQueue.Worker;

/// <summary>What a request asks, and who asks it. A bad parameter is a <see cref="BadHttpRequestException"/> that names it.</summary>
internal static class Query
{
    public static Caller Caller(this HttpContext context) => context.Features.GetRequiredFeature<Caller>();

    public static string? Text(this HttpContext context, string name) => context.Request.Query[name] switch
    {
        [] or [""] => null,
        [var only] => only,
        _ => throw new BadHttpRequestException($"'{name}' is given more than once."),
    };

    public static long? Number(this HttpContext context, string name, long least, long most = long.MaxValue) =>
        context.Text(name) is not { } text ? null
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw new BadHttpRequestException($"'{name}' must be a whole number from {least}{(most < long.MaxValue ? $" to {most}" : "")}.");

    /// <summary>The parameter <c>tenant</c>. For a tenant it is always its own name.</summary>
    public static string? Tenant(this HttpContext context) => (context.Text("tenant"), context.Caller().Tenant) switch
    {
        (var asked, null) => asked,
        (var asked, var own) when asked is null || asked == own => own,
        _ => throw new BadHttpRequestException("A tenant may ask only about itself.", StatusCodes.Status403Forbidden),
    };

    /// <summary>Refuses any other parameter, since a mistyped filter would give a wrong answer that looks right.</summary>
    public static void RequireOnly(this HttpContext context, params string[] names)
    {
        if (context.Request.Query.Keys.Except(names, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new BadHttpRequestException($"'{unknown}' is no parameter here. Use {string.Join(", ", names)}.");
        }
    }

    public static bool Flag(this HttpContext context, string name) => context.Text(name) is { } text
        && (bool.TryParse(text, out var on) ? on : throw new BadHttpRequestException($"'{name}' must be true or false."));

    /// <summary>Points to the next page: the same request, with another <c>after</c>.</summary>
    public static void LinkNext(this HttpContext context, string after)
    {
        var others = QueryString.Create(context.Request.Query.Where(pair => !pair.Key.Equals("after", StringComparison.OrdinalIgnoreCase)));
        context.Response.Headers.Link = $"<{context.Request.Path}{QueryString.Create("after", after).Add(others)}>; rel=\"next\"";
    }
}
