using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Worker.Tests;

public sealed class QueryRoutesTests
{
    [Fact]
    public async Task GetRequest_ThroughEachEnd_TellsItsStatus()
    {
        var time = new FakeTimeProvider(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));
        await using var worker = await TestWorker.StartAsync(new Setup { Time = time });
        const string Odd = "a/b %2F?#<é>";
        Command[] commands =
        [
            new RequestCluster("evicted", 16, 1, 20, 1), new Fail("f", Node: "h0"), Samples.Request(Odd, seconds: 1e12),
            Samples.Request("expired", seconds: 5), Samples.Request("released"), new ReleaseCluster("released"),
            Samples.Request("rejected") with { Compute = 21 },
        ];
        foreach (var command in commands)
        {
            await worker.SubmitAsync(command);
        }

        Assert.Equal("2030-01-01T00:00:05Z", (await worker.GetAsync("/v1/requests/expired")).GetProperty("expiresAt").GetString());
        time.Advance(TimeSpan.FromSeconds(5));
        await worker.SubmitAsync(new QuoteCluster("q", 1, 1, 1, 1));

        foreach (var status in new[] { "evicted", "expired", "released", "rejected", "active" })
        {
            var id = status == "active" ? Odd : status;
            var found = await worker.GetAsync($"/v1/requests/{Uri.EscapeDataString(id)}");
            Assert.Equal(status, found.GetProperty("status").GetString());
            Assert.Equal(id, found.GetProperty("decision").GetProperty("requestId").GetString());
        }
    }

    [Fact]
    public async Task GetSubstrate_InEachDetail_ShowsTheSameLoadsAndDrains()
    {
        await using var worker = await TestWorker.StartAsync(new Setup { Algorithm = Algorithm.Covce });
        Assert.False((await worker.GetAsync("/v1/substrate?detail=summary")).TryGetProperty("nodes", out _));
        var accepted = (Accepted)await worker.SubmitAsync(Samples.Request("a"));
        await worker.SubmitAsync(new Drain("d", Link: "l5"));

        var (summary, full, state) = (
            await worker.GetAsync("/v1/substrate?detail=summary"),
            await worker.GetAsync("/v1/substrate"),
            await worker.GetAsync("/v1/substrate?detail=state"));

        var links = full.GetProperty("links").EnumerateArray().ToList();
        Assert.Equal(
            accepted.Embedding.Links.ToHashSet(),
            links.Where(link => link.GetProperty("price").GetDouble() > 0)
                .Select(link => new LinkReservation(link.GetProperty("id").GetString()!, link.GetProperty("load").GetInt64())).ToHashSet());
        Assert.Equal(links.Select(link => link.GetProperty("load").GetInt64()), Column("load"));
        Assert.Equal([links.FindIndex(link => link.GetProperty("drained").GetBoolean())], Column("drained"));
        Assert.Equal(120, summary.GetProperty("summary").GetProperty("profit").GetDouble());
        Assert.Equal(32, summary.GetProperty("summary").GetProperty("nodes").GetProperty("load").GetDouble());

        long[] Column(string name) => state.GetProperty("links").GetProperty(name).Deserialize<long[]>()!;
    }

    [Fact]
    public async Task GetSubstrate_SavedToAFile_IsATopology()
    {
        using var directory = new TempDirectory();
        await using var worker = await TestWorker.StartAsync();
        await worker.SubmitAsync(new Extend("e", [new Node("new", 7)], [new Link("to-new", "new", "h0", 9)]));
        await File.WriteAllTextAsync(directory.File("now.json"), await worker.Http.GetStringAsync("/v1/substrate"));

        var topology = TopologyLoader.Load(directory.File("now.json"), new TopologyOptions(), _ => { });

        Assert.Equal([.. TopologyGenerators.FatTree(4).Links, new Link("to-new", "new", "h0", 9)], topology.Links);
    }

    [Fact]
    public async Task GetEvents_InPages_GivesEachOnce()
    {
        await using var worker = await TestWorker.StartAsync();
        for (var index = 0; index < 5; index++)
        {
            await worker.SubmitAsync(Samples.Request($"r{index}"));
        }

        Assert.Equal([2, 3], await SequencesAsync("after=1&limit=2"));
        Assert.Equal([4, 5], await SequencesAsync("after=3"));
        Assert.Empty(await SequencesAsync($"after={long.MaxValue}"));

        async Task<List<long>> SequencesAsync(string query) =>
            [.. (await worker.GetAsync($"/v1/events?{query}")).EnumerateArray().Select(each => each.GetProperty("sequence").GetInt64())];
    }

    [Theory]
    [InlineData("/v1/events?after=-1", HttpStatusCode.BadRequest, "'after'")]
    [InlineData("/v1/events?limit=10001", HttpStatusCode.BadRequest, "'limit'")]
    [InlineData("/v1/substrate?detail=all", HttpStatusCode.BadRequest, "'detail'")]
    [InlineData("/v1/requests/nobody", HttpStatusCode.NotFound, "No request")]
    [InlineData("/v1/requests", HttpStatusCode.NotFound, "No request")]
    public async Task Get_WhatCannotBeAnswered_NamesTheCause(string path, HttpStatusCode status, string cause)
    {
        await using var worker = await TestWorker.StartAsync();

        var response = await worker.Http.GetAsync(path);

        Assert.Equal(status, response.StatusCode);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync());
    }
}
