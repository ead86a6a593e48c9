using System.Text.Json;
using VcQueue.Contracts;

namespace VcQueue.Client;

/// <summary>The answers to questions, for people.</summary>
internal static class StatusText
{
    private const int MostTenants = 20;
    private const int MostNames = 8;

    public static IEnumerable<string> Figures(JsonElement view)
    {
        var summary = view.GetProperty("summary");
        return Words.Rows(
        [
            ("algorithm", view.Text("algorithm") + (view.Text("routing") is "ecmp" ? ", with ecmp routing" : "")),
            ("events", view.Number("sequence")),
            ("clusters", $"{Of("activeClusters")} live; {Of("released")} released, {Of("expired")} expired, {Of("evicted")} evicted"),
            ("decisions", $"{Of("accepted")} accepted, {Of("pricedOut")} priced-out, {Of("noCapacity")} no-capacity, "
                + $"{Of("unembeddable")} unembeddable{(summary.Amount("overQuota") > 0 ? $", {Of("overQuota")} over-quota" : "")}"),
            ("acceptance", $"{summary.Amount("acceptanceRatio"):0%} of the last 100"),
            ("profit", $"{Of("profit")}; primal cost {Of("primalCost")}"),
            ("violation", $"{Of("violation")}; the algorithm's bound is {Of("violationBound")}"),
            ("compute", Elements(summary.GetProperty("nodes"), "nodes")),
            ("bandwidth", Elements(summary.GetProperty("links"), "links")),
            .. summary.Map("resources").Select(resource => (resource.Name, (string?)Use(resource.Value))),
        ]);

        string Of(string name) => summary.Number(name);

        static string Elements(JsonElement use, string noun) =>
            $"{Use(use)}; {use.Number("count")} {noun}, {use.Number("overloaded")} overloaded, {use.Number("drained")} drained";
    }

    /// <summary>A line for each tenant, those nearest to a limit first.</summary>
    public static IEnumerable<string> Tenants(JsonElement tenants) =>
    [
        .. tenants.EnumerateArray().OrderByDescending(Fullness).Take(MostTenants).Select(Tenant),
        .. tenants.GetArrayLength() - MostTenants is > 0 and var rest ? [$"and {rest:N0} more tenants, which --json lists"] : (string[])[],
    ];

    public static IEnumerable<string> Request(string id, JsonElement json, Decision decision)
    {
        var (moved, resized) = (json.Event("moved") as Moved, json.Event("resized") as Resized);
        var rows = Words.Rows(
            ("tenant", decision.Tenant),
            ("asked", EventText.Demand(decision)),
            ("rules", EventText.Rules(decision)),
            ("reason", decision is Rejected no ? $"{Words.Of(no.Reason)}. {no.Message}" : (json.Event("ending") as Evicted)?.Message),
            ("price", decision is Accepted accepted ? Words.Number(accepted.Price) : null),
            ("expires", json.Text("expiresAt")),
            ("ended", json.Text("endedAt")),
            ("resized", resized is null ? null : $"to {Words.Count(resized.Vms, "VM")} by event {resized.Sequence}"),
            ("moved", moved is null ? null : $"by event {moved.Sequence}"));
        var latest = moved?.Sequence >= (resized?.Sequence ?? 0)
            ? moved!.Embedding
            : resized?.Embedding ?? (decision as Accepted)?.Embedding;
        return [$"request {id}: {json.Text("status")}", .. rows, .. EventText.Places(json.Text("status") == "active" ? latest : null)];
    }

    /// <param name="id">The element's own id, or that of one of its members.</param>
    public static IEnumerable<string> Element(string noun, string id, JsonElement json)
    {
        var (members, isMember) = (json.Texts("members"), json.Text("id") != id);
        var (failed, drained) = isMember
            ? (json.Texts("failedMembers").Contains(id), json.Texts("drainedMembers").Contains(id))
            : (json.Field("failed") is not null, json.GetProperty("drained").GetBoolean());
        var rows = Words.Rows(
        [
            ("part of", isMember ? $"{json.Text("id")}, whose figures these are" : null),
            ("members", members.Count == 0 ? null : $"{Words.Some(members, MostNames)}; {json.Texts("drainedMembers").Count} closed"),
            ("joins", json.Text("source") is { } source ? $"{source} and {json.Text("target")}" : null),
            ("load", Use(json)),
            .. json.Map("resources").Select(resource => (resource.Name, (string?)Resource(json, resource))),
            ("labels", json.Field("labels") is null ? null : Words.Pairs(json.Map("labels").Select(label => (label.Name, label.Value)))),
            ("price", $"{json.Number("price")} a unit"),
        ]);
        return [$"{noun} {id}: {(failed ? "failed" : drained ? "drained" : "in service")}", .. rows];
    }

    public static string Cluster(JsonElement json)
    {
        var servers = json.GetProperty("embedding").GetProperty("placements").EnumerateArray().Select(place => place.Text("node")!);
        return $"{json.Text("requestId")}: {Words.Count((long)json.Amount("vms"), "VM")} on "
            + $"{Words.Some([.. servers.Distinct()], MostNames)}"
            + (json.Text("tenant") is { } tenant ? $"; tenant {tenant}" : "")
            + (json.Text("expiresAt") is { } due ? $"; expires {due}" : "");
    }

    public static IEnumerable<string> Headroom(JsonElement json) =>
    [
        $"room for {Words.Count((long)json.Amount("vms"), "more VM")}, and for {json.Number("largestCluster")} as one cluster",
        .. Words.Rows(("limit", json.Text("limit"))),
    ];

    private static string Use(JsonElement json) => Words.Use(json.Amount("load"), json.Amount("capacity"));

    private static string Resource(JsonElement node, JsonProperty resource) =>
        Words.Use(node.Field("resourceLoads")?.Amount(resource.Name) ?? 0, resource.Value.GetDouble())
        + (node.Field("deviceLoads")?.Texts(resource.Name) is [_, ..] loads ? $"; by device {string.Join(", ", loads)}" : "");

    private static double Fullness(JsonElement tenant) => tenant.Map("limits")
        .Select(limit => tenant.GetProperty("used").Amount(limit.Name) / Math.Max(1, limit.Value.GetDouble())).DefaultIfEmpty(-1).Max();

    private static string Tenant(JsonElement json)
    {
        var (used, limits) = (json.GetProperty("used"), json.GetProperty("limits"));
        var amounts = json.Map("limits").Concat(json.Map("used")).Select(amount => amount.Name).Distinct().Select(name =>
            $"; {name} {(limits.Field(name) is null ? used.Number(name) : Words.Use(used.Amount(name), limits.Amount(name)))}");
        return $"tenant {json.Text("tenant")}: {Words.Count((long)json.Amount("clusters"), "cluster")}{string.Concat(amounts)}";
    }
}
