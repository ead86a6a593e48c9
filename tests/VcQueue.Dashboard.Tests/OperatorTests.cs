namespace VcQueue.Dashboard.Tests;

[Collection(nameof(Chromium))]
public sealed class OperatorTests(Chromium browser)
{
    private static readonly Topology Pod = TopologyGenerators.GpuPod(units: 2, hostsPerUnit: 2, rails: 2);

    [Fact]
    public async Task Overview_SaysHowFullEachResourceIs_WhoHoldsIt_AndWhyRequestsAreRejected()
    {
        await using var site = await Site.StartAsync(Pod, routing: Routing.Ecmp);
        await site.SendAsync(new SetQuota("q", "red", Gpu(3000)), Job("train", vms: 2, gpu: 1000), Job("greedy", vms: 2, gpu: 1000));
        await using var tab = await browser.OpenAsync(site.Url);

        await Expect(tab[".chart h2"]).ToHaveTextAsync(["Compute", "gpu", "memory", "Bandwidth", "Accepted"]);
        await tab.SeesAsync("[id='resource:gpu']", "25%2K of 8K in use");
        await tab.SeesAsync("#tenants", "red2 VMsgpu2K of 3K");
        await tab.SeesAsync("#rejections", "Over its quota1");

        await tab["#rejections button"].Filter(new() { HasText = "quota" }).ClickAsync();
        await tab.SeesAsync("#detail", "over-quotagreedy2 VMs of 10 compute, 1,000 gpu, 100 bandwidth; tenant red");
        await tab["#tenants button"].ClickAsync();
        await tab.PressAsync("train 2 VMs, red");
        await tab.SeesAsync("#detail", "gpu 0–1");
    }

    [Fact]
    public async Task Server_ShowsItsDevicesAndWhatRunsThere_ThroughAdoptionResizeAndRepair()
    {
        await using var site = await Site.StartAsync(Pod, routing: Routing.Ecmp);
        await site.SendAsync(
            new AdoptCluster("db", [new("u1-n01", 1), new("u2-n01", 1)], 100, 10, 0) { Resources = Gpu(500), MaxPerNode = 1 });
        await using var tab = await browser.OpenAsync(site.Url);
        await tab.SeesAsync("#events", "adopteddb");

        await tab.FindAsync("u1-n01");
        await tab.SeesAsync("#detail", "gpu 500 of 2,000 (25%)");
        await tab.SeesAsync("#detail", "gpu devices0: 50%1: idle");
        await tab.PressAsync("db 2 VMs");
        await tab.SeesAsync("#detail", "It ran already");

        await site.SendAsync(new ResizeCluster("grow", "db", Vms: 3));
        await tab.SeesAsync("#detail", "shown as resized to 3 VMs");
        await site.SendAsync(new Fail("outage", Node: "u1-n01"));
        await tab.Page.GetByLabel("All events").CheckAsync();
        await tab.ClickEventAsync("moved");
        await tab.SeesAsync("#detail", "1 of its 3 VMs had to move.");
        await tab.SeesAsync("#detail", "Left1 on u1-n01");
    }

    [Fact]
    public async Task Bundle_SaysWhatItIsMadeOf_AndWhatIsOutOfUse()
    {
        await using var site = await Site.StartAsync(Pod, routing: Routing.Ecmp);
        await site.SendAsync(new Fail("a", Link: "u1-rail1--spine2"), new Drain("b", Link: "u2-n01--u2-rail1"));
        await using var tab = await browser.OpenAsync(site.Url);

        await tab.SeesAsync("#structure", "6 switches in 3 pools, 6 bundles");
        await Expect(tab["#outages button"]).ToHaveTextAsync(["u1-rail1--spine2failed", "u2-n01--u2-rail1drained"]);
        await tab["#outages button"].First.ClickAsync();
        await tab.SeesAsync("#detail", "bundleu1-rail1+u1-rail2:uplinks");
        await tab.SeesAsync("#detail", "bandwidth 0 of 800");
        await tab.SeesAsync("#detail", "4 cables; those at work add up to 1,200u1-rail1--spine2 failed");

        await tab.FindAsync("u2-n01");
        await tab.SeesAsync("#detail", "It is closed to clusters with bandwidth");
    }

    [Fact]
    public async Task Form_AsksForResourcesInATenantsName()
    {
        await using var site = await Site.StartAsync(Pod, Algorithm.Covce);
        await using var tab = await browser.OpenAsync(site.Url);
        await tab.OpenFormAsync();

        await tab["[data-resource=gpu]"].FillAsync("250");
        await tab["[name=tenant]"].FillAsync("red");
        await tab["[name=benefit]"].FillAsync("");
        await tab.PressAsync("Submit");

        await tab.SeesAsync("#detail", "4 VMs of 8 compute, 250 gpu, 6 bandwidth; tenant red");
        await tab.SeesAsync("#primalCost", "no plan could earn more");
    }

    private static Dictionary<string, long> Gpu(long amount) => new() { ["gpu"] = amount };

    private static RequestCluster Job(string id, int vms, long gpu) =>
        new(id, vms, Bandwidth: 100, Compute: 10, Benefit: 0) { NoBenefit = true, Tenant = "red", Resources = Gpu(gpu) };
}
