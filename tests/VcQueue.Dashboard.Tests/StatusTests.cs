using System.Net;
using System.Text.RegularExpressions;
using VcQueue.Worker;

namespace VcQueue.Dashboard.Tests;

[Collection(nameof(Chromium))]
public sealed partial class StatusTests(Chromium browser)
{
    [GeneratedRegex(@"L([\d.,]+ ){2}")]
    private static partial Regex ThreePoints { get; }

    [Fact]
    public async Task Charts_OpenWithWhatHappenedBefore()
    {
        // An earlier worker books the first cluster, so that the first sample has it however soon that is taken.
        using var directory = new TempDirectory();
        await using (var earlier = await Site.StartAsync(store: directory.File("journal.db")))
        {
            await earlier.SendAsync(new RequestCluster("a", 1, 1, 1, 70));
        }

        await using var site = await Site.StartAsync(store: directory.File("journal.db"));
        await Wait.UntilAsync(
            async () => $"{(await site.GetAsync("/dashboard/history?span=300")).GetProperty("columns")}".Contains("70,70"), "two samples");
        await site.SendAsync(
            new RequestCluster("b", 1, 1, 1, 30), new RequestCluster("c", 1, 1, 21, 1), new RequestCluster("d", 1, 1, 21, 1));
        await using var tab = await browser.OpenAsync(site.Url);

        await Expect(tab[".chart strong"]).ToHaveTextAsync(["1%", "0%", "50%", "100"]);
        await Expect(tab["#compute .curve"]).ToHaveAttributeAsync("d", ThreePoints);
        await tab["#profit svg"].HoverAsync(new() { Position = new() { X = 38, Y = 30 } });
        await Expect(tab["#profit strong"]).ToHaveTextAsync("70");
    }

    [Fact]
    public async Task UnderAnotherHostName_TheTokenOpensThePageAndItsForm()
    {
        await using var site = await Site.StartAsync(http: new HttpOptions { Urls = ["http://127.0.0.1:0"], Token = "s3cret" });
        await using var tab = await browser.OpenAsync(new UriBuilder(site.Url) { Host = Chromium.RemoteHost }.Uri, token: "s3cret");
        await tab.OpenFormAsync();

        await tab.PressAsync("Submit");
        await tab.SeesAsync("#events", "accepted");

        Assert.False(await tab.Page.EvaluateAsync<bool>("isSecureContext"));
        foreach (var path in new[] { "/", "/dashboard/main.js", "/dashboard/frame", "/dashboard/wiring", "/dashboard/history?span=1" })
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await site.Http.GetAsync(path)).StatusCode);
        }
    }

    [Fact]
    public async Task WorkerThatStops_IsCalledUnreachable_AndAnotherInItsPlaceIsShown()
    {
        var http = new HttpOptions { Urls = [$"http://127.0.0.1:{Ports.Free()}"] };
        await using var first = await Site.StartAsync(http: http);
        await first.SendAsync(new RequestCluster("old", 1, 1, 1, 1));
        await using var tab = await browser.OpenAsync(first.Url);
        await tab.SeesAsync("#events", "old");
        await Expect(tab["#notice"]).ToBeHiddenAsync();

        await first.DisposeAsync();
        await tab.SeesAsync("#role", "unreachable");
        await tab.SeesAsync("#notice", "The worker cannot be reached. What is shown is from");

        await using var second = await Site.StartAsync(TopologyGenerators.BCube(3, 1), http: http);
        await second.SendAsync(new RequestCluster("new", 1, 1, 1, 1));
        await tab.SeesAsync("#structure", "9 servers in 1 container");
        await Expect(tab["#events bdi"]).ToHaveTextAsync(["new"]);
        await Expect(tab["#notice"]).ToBeHiddenAsync();
    }

    [Fact]
    public async Task Standby_SaysSo_FollowsTheActiveWorker_AndSaysWhenItsJournalIsGone()
    {
        await using var postgres = await Postgres.StartAsync();
        var store = await postgres.CreateDatabaseAsync();
        await using var active = await Site.StartAsync(store: store);
        await using var standby = await Site.StartAsync(store: store);
        await using var tab = await browser.OpenAsync(standby.Url);

        await tab.SeesAsync("#notice", "This worker is a standby.");
        await active.SendAsync(new RequestCluster("elsewhere", 1, 1, 1, 1));
        await tab.SeesAsync("#events", "elsewhere");

        await postgres.StopAsync();
        await tab.SeesAsync("#role", "not ready");
        await tab.SeesAsync("#notice", "journal");
    }
}
