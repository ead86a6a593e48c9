using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;

namespace VcQueue.Dashboard.Tests;

public sealed class RouteTests
{
    [Fact]
    public async Task Page_AllowsOnlyItsOwnFiles_AndIsNotSentTwice()
    {
        await using var site = await Site.StartAsync();

        var page = await site.Http.GetAsync("/");
        site.Http.DefaultRequestHeaders.IfNoneMatch.Add(page.Headers.ETag!);

        var policy = page.Headers.GetValues("Content-Security-Policy").Single().Split("; ");
        Assert.Contains("default-src 'none'", policy);
        Assert.Contains("require-trusted-types-for 'script'", policy);
        Assert.Empty(policy.SelectMany(rule => rule.Split(' ').Skip(1)).Except(["'none'", "'self'", "'script'"]));
        Assert.Equal(HttpStatusCode.NotModified, (await site.Http.GetAsync("/")).StatusCode);
    }

    [Fact]
    public async Task Frame_IsSharedForHalfASecond_AndHasLevelsOnlyIfTheyAreNews()
    {
        var time = new FakeTimeProvider();
        await using var site = await Site.StartAsync(TopologyGenerators.BCube(2, 0), time: time);
        var empty = await site.GetAsync("/dashboard/frame");
        var again = $"/dashboard/frame?known={empty.GetProperty("stamp")}";

        await site.SendAsync(new RequestCluster("r", 2, 1, 15, 1), new SetCapacity("c", 0, Node: "h1"), new Drain("d", Link: "l0"));
        Assert.False((await site.GetAsync(again)).TryGetProperty("levels", out _));

        time.Advance(TimeSpan.FromSeconds(0.5));
        var frame = await site.GetAsync(again);
        Assert.Equal([75, 255, 0, 5, 5], frame.GetProperty("levels").GetProperty("load").GetBytesFromBase64());
        Assert.Equal("[0,3]", $"{frame.GetProperty("levels").GetProperty("drained")}");
        Assert.Equal($"{empty.GetProperty("wiring")}", $"{frame.GetProperty("wiring")}");
    }

    [Fact]
    public async Task History_IsFineWhileTheWorkerIsYoung_AndLaterKeepsAShortViolationInItsCoarseTrack()
    {
        var time = new FakeTimeProvider();
        await using var site = await Site.StartAsync(TopologyGenerators.BCube(2, 0), time: time);
        await site.SendAsync(new RequestCluster("r", 2, 1, 20, 9), new SetCapacity("c", 5, Node: "h0"));
        await SampleAsync(violation: 4);
        await site.SendAsync(new SetCapacity("d", 20, Node: "h0"));
        await SampleAsync(violation: 1);

        Assert.Contains(1, await ViolationsAsync(86_400));

        time.Advance(TimeSpan.FromHours(2));
        await Wait.UntilAsync(async () => !(await ViolationsAsync(3600, advance: 1)).Contains(4), "the hour's track to forget");
        Assert.Equal(4, (await ViolationsAsync(86_400))[0]);
        Assert.Equal(HttpStatusCode.BadRequest, (await site.Http.GetAsync("/dashboard/history?span=soon")).StatusCode);

        Task SampleAsync(double violation) =>
            Wait.UntilAsync(async () => (await ViolationsAsync(300, advance: 1)).Contains(violation), $"a sample of {violation}");

        async Task<double[]> ViolationsAsync(int span, int advance = 0)
        {
            time.Advance(TimeSpan.FromSeconds(advance));
            var columns = (await site.GetAsync($"/dashboard/history?span={span}")).GetProperty("columns");
            return columns.TryGetProperty("violation", out var column) ? column.Deserialize<double[]>()! : [];
        }
    }
}
