namespace VcQueue.Dashboard.Tests;

[Collection(nameof(Chromium))]
public sealed class DecisionTests(Chromium browser)
{
    [Fact]
    public async Task Click_HighlightsTheEmbeddingWhereverItMoves_OrExplainsTheRejection()
    {
        await using var site = await Site.StartAsync();
        await site.SendAsync(new RequestCluster("fits", 1, 6, 20, 120), new RequestCluster("huge", 1, 1, 21, 5));
        var first = ((Accepted)(await site.EventsAsync())[0]).Embedding.Placements[0].Node;
        await using var tab = await browser.OpenAsync(site.Url);

        await tab.ClickEventAsync("fits");
        await tab.SeesAsync("#detail", $"1 on {first}");
        var (x, y) = await tab.WaitForHueAsync("marked");
        await tab.Page.Mouse.MoveAsync(x, y);
        await tab.SeesAsync("#tooltip", $"{first} serverCompute 20 of 20 (100%)");

        await site.SendAsync(new Fail("outage", Node: first));
        await tab.SeesAsync("#detail", "shown where it was moved to");
        await tab.SeesAsync("#detail", $"1 on {((Moved)(await site.EventsAsync())[^1]).Embedding.Placements[0].Node}");
        await Wait.UntilAsync(async () => await tab.WaitForHueAsync("marked") != (x, y), "the highlight to move");

        await tab.ClickEventAsync("huge");
        await tab.SeesAsync("#detail", "a VM needs 21, and the largest server has 20");
        await tab.WaitForNoHueAsync("marked");
    }

    [Fact]
    public async Task Form_QuotesWithoutBooking_SubmitsAndReleases()
    {
        await using var site = await Site.StartAsync();
        await using var tab = await browser.OpenAsync(site.Url);
        tab.Page.Dialog += async (_, question) => await question.AcceptAsync();
        await tab.OpenFormAsync();
        await tab["[name=vms]"].FillAsync("3");
        await tab["[name=durationSeconds]"].FillAsync("900");

        await tab.PressAsync("Quote");
        await tab.SeesAsync("#detail", "Nothing was booked.");
        Assert.Empty(await site.EventsAsync());

        await tab.PressAsync("Submit");
        await tab.SeesAsync("#facts", "Clusters1");
        await tab.SeesAsync("#profit strong", "900");
        var accepted = Assert.IsType<Accepted>(Assert.Single(await site.EventsAsync()));
        Assert.Equal((3, 8, 6, 900, 900), (accepted.Vms, accepted.Compute, accepted.Bandwidth, accepted.Benefit, accepted.DurationSeconds));

        await tab.PressAsync("Release");
        await tab.SeesAsync("#facts", "Clusters0");
        await tab["[name=vms]"].FillAsync("100001");
        await tab.PressAsync("Submit");
        await tab.SeesAsync("#detail", "'vms' must be at most 100000");
    }

    [Fact]
    public async Task Submit_AgainAfterALostAnswer_BooksOnce()
    {
        await using var site = await Site.StartAsync();
        await using var tab = await browser.OpenAsync(site.Url);
        await tab.Page.RouteAsync("**/v1/commands", LoseAnswerAsync, new() { Times = 1 });
        await tab.OpenFormAsync();

        await tab.PressAsync("Submit");
        await tab.SeesAsync("#detail", "cannot be reached");
        await tab.PressAsync("Submit");
        await tab.SeesAsync("#detail", "accepted");

        Assert.Single(await site.EventsAsync());

        async Task LoseAnswerAsync(Microsoft.Playwright.IRoute route)
        {
            await site.SendAsync(CommandJson.Read(route.Request.PostDataBuffer));
            await route.AbortAsync();
        }
    }

    [Fact]
    public async Task List_HoldsStillUnderThePointer_AndFilters()
    {
        await using var site = await Site.StartAsync();
        await site.SendAsync(new RequestCluster("first", 1, 1, 1, 1));
        await using var tab = await browser.OpenAsync(site.Url);
        await tab["#events button"].HoverAsync();

        await site.SendAsync(new RequestCluster("second", 1, 1, 21, 1), new ReleaseCluster("first"));
        await tab.SeesAsync("#facts", "Events3");
        await site.SendAsync(new Drain("c", Link: "l1"));
        await tab.SeesAsync("#facts", "Events4");
        await Expect(tab["#events bdi"]).ToHaveTextAsync(["first"]);

        await tab.Page.GetByLabel("All events").CheckAsync();
        await Expect(tab["#events button > :first-child"]).ToHaveTextAsync(["drain", "released", "unembeddable", "accepted"]);
        await tab.Page.GetByLabel("Rejected").CheckAsync();
        await Expect(tab["#events bdi"]).ToHaveTextAsync(["second"]);
    }

    [Fact]
    public async Task MarkupInIds_StaysText()
    {
        const string Request = "<img src=x onerror=alert(1)>/?#%2F&amp;";
        const string Server = "</p><script>alert(2)</script>";
        const string Wire = "\"><svg onload=alert(3)>";
        await using var site = await Site.StartAsync(new Topology([new(Server, 20), new("s", 0)], [new(Wire, Server, "s", 20)]));
        await site.SendAsync(new RequestCluster(Request, 1, 1, 20, 1) { Tenant = Wire }, new Drain("c", Node: Request));
        await using var tab = await browser.OpenAsync(site.Url);

        await tab.ClickEventAsync(Request);
        await tab.SeesAsync("#detail h2", Request);
        await tab.SeesAsync("#detail", $"Logical switch on {Server}, 0 links reserved. Live.");
        var (x, y) = await tab.WaitForHueAsync("marked");
        await tab.Page.Mouse.MoveAsync(x, y);
        await tab.SeesAsync("#tooltip", $"{Server} server");
        await tab.SeesAsync("#tooltip", $"{Wire} to s");
        await tab.SeesAsync("#tenants", Wire);
        await tab.FindAsync(Wire);
        await tab.SeesAsync("#detail", $"{Server} – s: bandwidth 0 of 20");
        await tab.Page.GetByLabel("All events").CheckAsync();
        await tab.ClickEventAsync("refused");
        await tab.SeesAsync("#detail", $"no node '{Request}'");
        await tab.FindAsync(Request + Request);
        await tab.SeesAsync("#detail", $"has the id “{Request}{Request}”");

        await Expect(tab["main img, main script, main [onload]"]).ToHaveCountAsync(0);
    }
}
