using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace VcQueue.Deploy.Tests;

/// <summary>The HTTP calls that the tests share.</summary>
internal static class Api
{
    public static HttpClient Connect(int port) =>
        new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"http://127.0.0.1:{port}") };

    public static async Task<JsonNode> GetJsonAsync(this HttpClient http, string path) => (await http.GetFromJsonAsync<JsonNode>(path))!;

    /// <summary>The event that answers a command.</summary>
    public static async Task<JsonNode> SubmitAsync(this HttpClient http, object command)
    {
        using var response = await http.PostAsJsonAsync("/v1/commands", command);
        return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonNode>())!;
    }

    /// <summary>Asks for a cluster that any substrate has room for.</summary>
    public static Task<JsonNode> RequestAsync(this HttpClient http, string requestId) =>
        http.SubmitAsync(new { requestId, vms = 2, bandwidth = 1, compute = 1, benefit = 100 });
}
