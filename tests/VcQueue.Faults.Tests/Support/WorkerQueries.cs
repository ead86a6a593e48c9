using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using VcQueue.Testing;

namespace VcQueue.Faults.Tests;

internal static class WorkerQueries
{
    /// <summary>Such as <c>active</c> or <c>standby</c>; null while nothing listens.</summary>
    public static async Task<string?> RoleAsync(this WorkerProcess worker) =>
        await worker.StatusOfAsync("/health/live") is null ? null : (string?)(await worker.GetAsync("/health/live"))["role"];

    public static Task WaitForRoleAsync(this WorkerProcess worker, string role) =>
        worker.Process.WaitUntilAsync(async () => await worker.RoleAsync() == role, $"the role {role}");

    /// <summary>Waits until it is unready, and gives this as the reason.</summary>
    public static Task WaitForProblemAsync(this WorkerProcess worker, string part) => worker.Process.WaitUntilAsync(
        async () => await worker.StatusOfAsync("/health/live") is not null
            && $"{(await worker.GetAsync("/health/ready"))["detail"]}".Contains(part, StringComparison.Ordinal),
        $"the problem '{part}'");

    /// <summary>The value of the one series of a name that has this among its labels.</summary>
    public static async Task<double> MetricAsync(this WorkerProcess worker, string name, string label = "") => double.Parse(
        (await worker.Http.GetStringAsync(new Uri("/metrics", UriKind.Relative))).Split('\n')
            .Single(line => line.StartsWith(name + "{", StringComparison.Ordinal) && line.Contains(label, StringComparison.Ordinal))
            .Split(' ')[^1],
        CultureInfo.InvariantCulture);

    /// <summary>The last event in the worker's memory, or null while it has no engine to ask.</summary>
    public static async Task<long?> SequenceAsync(this WorkerProcess worker) =>
        (long?)(await worker.GetAsync("/v1/substrate?detail=summary"))["sequence"];

    public static Task WaitForSequenceAsync(this WorkerProcess worker, long sequence) =>
        worker.Process.WaitUntilAsync(async () => await worker.SequenceAsync() >= sequence, $"event {sequence}");

    public static async Task<(HttpStatusCode Status, byte[] Body)> PostAsync(this WorkerProcess worker, byte[] command)
    {
        using var content = new ByteArrayContent(command) { Headers = { ContentType = new MediaTypeHeaderValue("application/json") } };
        using var response = await worker.Http.PostAsync(new Uri("/v1/commands", UriKind.Relative), content);
        return (response.StatusCode, (await response.Content.ReadAsByteArrayAsync()).AsSpan().TrimEnd((byte)'\n').ToArray());
    }

    private static async Task<JsonNode> GetAsync(this WorkerProcess worker, string path)
    {
        using var response = await worker.Http.GetAsync(new Uri(path, UriKind.Relative));
        return JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
    }
}
