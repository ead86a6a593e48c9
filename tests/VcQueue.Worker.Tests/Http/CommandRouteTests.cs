using System.Net;
using Microsoft.Extensions.Time.Testing;

namespace VcQueue.Worker.Tests;

public sealed class CommandRouteTests
{
    [Fact]
    public async Task Post_EachOutcome_GivesItsEventAndStatus()
    {
        await using var worker = await TestWorker.StartAsync();
        (string Body, HttpStatusCode Status, string Part)[] cases =
        [
            (Samples.Json(Samples.Request("a")), HttpStatusCode.OK, """{"type":"accepted","sequence":1,"""),
            (Samples.Json(Samples.Request("a")), HttpStatusCode.OK, """{"type":"accepted","sequence":1,"""),
            (Samples.Json(new QuoteCluster("q", 1, 1, 1, 1)), HttpStatusCode.OK, """{"type":"quoted","requestId":"q","""),
            (Samples.Json(Samples.Request("b") with { Compute = 21 }), HttpStatusCode.OK, """{"type":"rejected","sequence":2,"""),
            (Samples.Json(Samples.Request("a") with { Vms = 5 }), HttpStatusCode.Conflict, "'vms' was 4 and is now 5"),
            (Samples.Json(new ReleaseCluster("nobody")), HttpStatusCode.NotFound, "unknown-request"),
            (Samples.Json(new Drain("d", Node: "nowhere")), HttpStatusCode.NotFound, "unknown-element"),
            ("""{"requestId":"c","vms":1.5}""", HttpStatusCode.BadRequest, "'vms' must be a whole number"),
            ("", HttpStatusCode.BadRequest, "empty"),
            (new string(' ', Limits.MessageBytes + 1), HttpStatusCode.RequestEntityTooLarge, "over-limit"),
            (Samples.Json(new ReleaseCluster("a")).PadRight(Limits.MessageBytes), HttpStatusCode.OK, """released","sequence":9,"""),
        ];

        foreach (var (body, status, part) in cases)
        {
            var response = await worker.PostAsync(body);

            Assert.Contains(part, await response.Content.ReadAsStringAsync());
            Assert.Equal(status, response.StatusCode);
        }
    }

    [Fact]
    public async Task Post_ManyAtOnce_AreDecidedOneAfterAnother()
    {
        await using var worker = await TestWorker.StartAsync();

        var answers = await Task.WhenAll(Enumerable.Range(0, 120).Select(index => worker.SubmitAsync(Samples.Request($"r{index % 60}"))));

        var inOrder = answers.Cast<Decision>().DistinctBy(Samples.Json).OrderBy(answer => answer.Sequence).ToList();
        Assert.Equal(60, inOrder.Count);
        var requests = inOrder.Select(answer => Samples.Json(Samples.Request(answer.RequestId)));
        Assert.Equal(Samples.HistoryOf(requests, Core.Algorithm.Greedy), await worker.EventsAsync());
    }

    [Fact]
    public async Task Post_Fail_LinksToTheMovesThatFollow()
    {
        await using var worker = await TestWorker.StartAsync();
        var accepted = (Accepted)await worker.SubmitAsync(Samples.Request("a"));

        var response = await worker.PostAsync(Samples.Json(new Fail("f", Node: accepted.Embedding.Placements[0].Node)));

        var next = await worker.GetAsync(response.Headers.GetValues("Link").Single().Split('<', '>')[1]);
        Assert.Equal("moved", Assert.Single(next.EnumerateArray()).GetProperty("type").GetString());
    }

    [Fact]
    public async Task Post_AfterARestart_RepeatsTheRecordedEventUntilTheRetentionEnds()
    {
        using var directory = new TempDirectory();
        var time = new FakeTimeProvider();
        var setup = new Setup { Store = directory.File("j.db"), Time = time, IdRetention = TimeSpan.FromHours(1) };
        var tooLarge = Samples.Request("a") with { Compute = 21 };
        await using (var first = await TestWorker.StartAsync(setup))
        {
            await first.SubmitAsync(tooLarge);
        }

        await using var second = await TestWorker.StartAsync(setup);
        time.Advance(TimeSpan.FromMinutes(59));
        Assert.Equal(1, (await second.SubmitAsync(tooLarge)).Sequence);
        time.Advance(TimeSpan.FromMinutes(2));
        Assert.Equal(2, (await second.SubmitAsync(tooLarge)).Sequence);
    }
}
