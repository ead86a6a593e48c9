using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Client;

/// <summary>Asks a worker how its substrate, a request or an element stands, and writes that.</summary>
public sealed class StatusReader(ClientOptions options, Terminal terminal) : IDisposable
{
    private readonly WorkerConnection _worker = new(options, terminal.Remark);

    public async Task<Verdict> ShowSubstrateAsync(CancellationToken token)
    {
        // The probe comes first: a worker with no journal answers nothing else, and says why there.
        var health = await GetAsync("health/ready", "role", token);
        var hasFigures = Text(health, "role") is "active" or "standby";
        var view = hasFigures ? await GetAsync("v1/substrate?detail=summary", "summary", token) : (JsonElement?)null;
        var problem = Text(health, "detail");
        var json = JsonObject.Create(view ?? JsonElement.Parse("{}"))!;
        json.TryAdd("role", Text(health, "role"));
        json["ready"] = problem is null;
        if (problem is not null)
        {
            json["detail"] = problem;
        }

        var state = $"{json["role"]}, {(problem is null ? "ready" : $"not ready. {problem}")}";
        terminal.Write(
            JsonSerializer.SerializeToElement(json),
            view is { } known ? [$"substrate {Text(known, "substrate")}: {state}", .. Figures(known)] : [$"worker: {state}"]);
        return problem is null ? Verdict.Done : Verdict.NotReady;
    }

    /// <exception cref="InputException">The worker knows no such request.</exception>
    public async Task<Verdict> ShowRequestAsync(string id, CancellationToken token)
    {
        if (id is "." or "..")
        {
            throw new InputException($"No URL can name the id '{id}'. Look for its events with 'vcqueue journal export'.");
        }

        var json = await _worker.GetAsync($"v1/requests/{Uri.EscapeDataString(id)}", token)
            ?? throw new InputException($"No request has the id '{id}', or it is past the worker's retention of ids.");
        var decision = Event(json, "decision") as Decision ?? throw _worker.NotAWorker();
        var ending = Event(json, "ending");
        var moved = Event(json, "moved") as Moved;
        var rows = Words.Rows(
            ("asked", EventText.Demand(decision)),
            ("reason", decision is Rejected rejected ? $"{Words.Of(rejected.Reason)}. {rejected.Message}" : (ending as Evicted)?.Message),
            ("price", decision is Accepted accepted ? Words.Number(accepted.Price) : null),
            ("expires", Text(json, "expiresAt")),
            ("moved", moved is null ? null : $"by event {moved.Sequence}"));
        var embedding = Text(json, "status") == "active" ? moved?.Embedding ?? (decision as Accepted)?.Embedding : null;
        terminal.Write(json, [$"request {id}: {Text(json, "status")}", .. rows, .. EventText.Places(embedding)]);
        return Verdict.Done;
    }

    /// <exception cref="InputException">The substrate has no such element.</exception>
    public async Task<Verdict> ShowElementAsync(ElementKind kind, string id, CancellationToken token)
    {
        var noun = Words.Of(kind);
        var json = (await GetAsync("v1/substrate", noun + "s", token)).GetProperty(noun + "s").EnumerateArray()
            .FirstOrDefault(element => element.GetProperty("id").ValueEquals(id));
        if (json.ValueKind == JsonValueKind.Undefined)
        {
            throw new InputException($"The substrate has no {noun} '{id}'.");
        }

        var rows = Words.Rows(
            ("joins", kind == ElementKind.Link ? $"{Text(json, "source")} and {Text(json, "target")}" : null),
            ("load", Use(json)),
            ("price", $"{Number(json, "price")} a unit"));
        terminal.Write(json, [$"{noun} {id}: {(json.GetProperty("drained").GetBoolean() ? "drained" : "in service")}", .. rows]);
        return Verdict.Done;
    }

    public void Dispose() => _worker.Dispose();

    private static IEnumerable<string> Figures(JsonElement view)
    {
        var summary = view.GetProperty("summary");
        return Words.Rows(
            ("algorithm", Text(view, "algorithm")),
            ("events", Number(view, "sequence")),
            ("clusters", $"{Of("activeClusters")} live; {Of("released")} released, {Of("expired")} expired, {Of("evicted")} evicted"),
            ("decisions", $"{Of("accepted")} accepted, {Of("pricedOut")} priced-out, {Of("noCapacity")} no-capacity, "
                + $"{Of("unembeddable")} unembeddable"),
            ("acceptance", $"{summary.GetProperty("acceptanceRatio").GetDouble():0%} of the last 100"),
            ("profit", $"{Of("profit")}; primal cost {Of("primalCost")}"),
            ("violation", $"{Of("violation")}; the algorithm's bound is {Of("violationBound")}"),
            ("compute", Resource(summary.GetProperty("nodes"), "nodes")),
            ("bandwidth", Resource(summary.GetProperty("links"), "links")));

        string Of(string name) => Number(summary, name);

        static string Resource(JsonElement use, string noun) =>
            $"{Use(use)}; {Number(use, "count")} {noun}, {Number(use, "overloaded")} overloaded, {Number(use, "drained")} drained";
    }

    private async Task<JsonElement> GetAsync(string path, string expectedField, CancellationToken token) =>
        await _worker.GetAsync(path, token) is { } json && Field(json, expectedField) is not null ? json : throw _worker.NotAWorker();

    private static JsonElement? Field(JsonElement json, string name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var value) ? value : null;

    private static string? Text(JsonElement json, string name) => Field(json, name)?.ToString();

    private static string Number(JsonElement json, string name) => Words.Number(json.GetProperty(name).GetDouble());

    private static string Use(JsonElement json) =>
        Words.Use(json.GetProperty("load").GetDouble(), json.GetProperty("capacity").GetDouble());

    private static SubstrateEvent? Event(JsonElement json, string name) =>
        Field(json, name) is { } value ? EventJson.Read(JsonMarshal.GetRawUtf8Value(value)) : null;
}
