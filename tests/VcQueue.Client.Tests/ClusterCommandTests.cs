namespace VcQueue.Client.Tests;

public sealed class ClusterCommandTests
{
    private const string Demand = "--vms 3 --compute 8 --bandwidth 6 --benefit 120.5";

    [Fact]
    public async Task QuoteSubmitStatusAndRelease_TellTheLifeOfACluster()
    {
        await using var desk = await Desk.OpenAsync();
        string[] places = ["  switch     h0", "  2 VMs      h0", "  1 VM       h1 by l1, l0"];

        (await desk.RunAsync($"quote {Demand}")).Is(0, ["would be accepted at price 36: 3 VMs on 2 servers", .. places]);
        (await desk.RunAsync($"submit {Demand} --id web")).Is(0, ["accepted web: 3 VMs on 2 servers, price 36", .. places]);
        (await desk.RunAsync("status web")).Is(
            0, ["request web: active", "  asked      3 VMs of 8 compute and 6 bandwidth, benefit 120.5", "  price      36", .. places]);
        (await desk.RunAsync("status")).Says(
            0, "substrate default: active, ready\n", "clusters   1 live", "compute    24 of 40 (60%); 3 nodes, 0 overloaded, 0 drained");
        (await desk.RunAsync("release web")).Is(0, "released web");
        (await desk.RunAsync("status web")).Says(0, "request web: released");
    }

    [Fact]
    public async Task ExitCodes_TellRejectionFromRefusal()
    {
        await using var desk = await Desk.OpenAsync();
        const string Huge = "--vms 1 --compute 21 --bandwidth 1 --benefit 0";

        (await desk.RunAsync($"submit {Huge} --id a")).Says(3, "rejected a: unembeddable. Short of compute", "21", "20");
        (await desk.RunAsync($"quote {Huge}")).Says(3, "would be rejected: unembeddable.");
        (await desk.RunAsync($"submit {Demand} --id a")).Says(2, "refused: conflict.");
        (await desk.RunAsync("release nobody")).Says(2, "refused: unknown-request.");
        (await desk.RunAsync("status nobody")).Says(2, "No request has the id 'nobody'");
    }

    [Fact]
    public async Task Json_IsTheWorkersOwn_AndOnlyAGivenIdMakesARepeat()
    {
        await using var desk = await Desk.OpenAsync();
        const string Id = "a/b %2F?#é\"";
        string[] submit = ["submit", "--json", .. "--vms 1 --compute 1 --bandwidth 1 --benefit 1 --duration 600".Split(' ')];

        var (first, second) = ((await desk.RunAsync(submit)).Json(), (await desk.RunAsync(submit)).Json());
        var (named, again) = (await desk.RunAsync([.. submit, "--id", Id]), await desk.RunAsync([.. submit, "--id", Id]));

        Assert.Equal(
            [first.GetRawText(), second.GetRawText(), named.Json().GetRawText()],
            (await desk.GetAsync("/v1/events")).EnumerateArray().Select(each => each.GetRawText()));
        Assert.Equal(named, again);
        Assert.Equal(600, first.GetProperty("durationSeconds").GetDouble());
        Assert.Equal(Id, (await desk.RunAsync(["status", Id, "--json"])).Json().GetProperty("requestId").GetString());
        var status = (await desk.RunAsync("status --json")).Json();
        Assert.True(status.GetProperty("ready").GetBoolean());
        Assert.Equal(3, status.GetProperty("summary").GetProperty("activeClusters").GetInt32());
    }

    [Fact]
    public async Task BadUsage_IsNamed_AndReachesNoWorker()
    {
        await using var desk = await Desk.OpenAsync();

        (await desk.RunAsync("submit --vms 1 --bandwidth 1")).Says(2, "compute");
        (await desk.RunAsync("adopt --compute 1 --placements h0=x")).Says(2, "--placements must be servers");
        (await desk.RunAsync("set-quota --tenant a")).Says(2, "either --limits or --none");
        (await desk.RunAsync("submit --vms 1.5 --compute 1 --bandwidth 1 --benefit 1")).Says(2, "--vms must be a whole number");
        (await desk.RunAsync("quote --vms 1 --compute 1 --bandwidth 1 --benefit NaN")).Says(2, "--benefit must be a number");
        (await desk.RunAsync($"submit {Demand} --id {new string('x', 257)}")).Says(2, "at most 256 characters");
        (await desk.RunAsync("drain --node h0 --link l0")).Says(2, "either --node or --link");
        (await desk.RunAsync("status a --node h0")).Says(2, "one of");

        Assert.Equal(0, await desk.CountEventsAsync());
    }
}
