using System.Net;

namespace VcQueue.Testing;

public static class HttpProbe
{
    /// <summary>The status of a GET, or null while nothing listens.</summary>
    /// <param name="host">The name by which the caller knows the server, as from another container.</param>
    public static async Task<HttpStatusCode?> StatusOfAsync(this HttpClient http, string path, string? host = null)
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, path) { Headers = { Host = host } };
            using var response = await http.SendAsync(request);
            return response.StatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }
}
