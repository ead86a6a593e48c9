using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace VcQueue.Worker;

/// <summary><c>GET /v1/caller</c>: who the worker takes its caller for. A tenant's client learns from it how its ids begin.</summary>
internal static class CallerRoute
{
    public static void Map(IEndpointRouteBuilder routes) => routes.MapGet("/v1/caller", GetAsync);

    private static async Task GetAsync(HttpContext context)
    {
        var caller = context.Caller();
        await using var json = JsonResponse.Start(context);
        json.WriteStartObject();
        json.WriteOptional("name", caller.Name);
        json.WriteString("role", caller.RoleName);
        json.WriteOptional("tenant", caller.Tenant);
        json.WriteEndObject();
    }
}
