using System.Text;

namespace VcQueue.Worker.Tests;

[Collection(Servers.Name)]
public sealed class EndToEndTests(Servers servers)
{
    private const int Count = 6400;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task RequestsFromPython_GiveTheEventsOfRun_AndMetricsThatAgreeWithThem(bool isKilledMidway)
    {
        string[] engine = ["--topology", "fat-tree:12", "--algorithm", "covce"];
        var requests = (await VcQueueCli.RunAsync("generate", "--count", $"{Count}", "--seed", "7")).RequireSuccess();
        var expected = (await VcQueueCli.RunAsync(["run", .. engine, "-"], requests)).RequireSuccess();
        using var directory = new TempDirectory();
        var substrate = Servers.NewSubstrate();
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, substrate);
        await using var python = ChildProcess.Start(
            "/usr/bin/python3", [Path.Combine(AppContext.BaseDirectory, "Broker", "pika_client.py"), servers.Broker.Url, substrate]);

        // The last requests are held back, so that however late the kill lands, work is left.
        var heldBack = requests.IndexOf('\n', requests.Length * 3 / 4) + 1;
        await python.Input.WriteAsync(requests[..heldBack]);
        await python.Input.FlushAsync();
        string[] serve = ["serve", .. engine, "--broker", servers.Broker.Url, "--substrate", substrate, "--store", directory.File("j.db")];

        if (isKilledMidway)
        {
            await KillMidwayAsync(serve, client);
        }

        await using var worker = WorkerProcess.Start(serve);
        Assert.Equal(expected.Split('\n'), (await python.CompleteAsync(requests[heldBack..])).RequireSuccess().Split('\n'));

        var scrape = await Scrape.OfAsync(worker.Http);
        var accepted = expected.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => EventJson.Read(Encoding.UTF8.GetBytes(line))).OfType<Accepted>().ToList();
        Assert.Equal(accepted.Sum(each => each.Benefit), scrape["vcqueue_profit_total"]);
        Assert.Equal(LargestLoad(accepted) / 20.0, scrape["vcqueue_capacity_violation_ratio"]);
        Assert.InRange(scrape["vcqueue_decision_duration_seconds_count"], isKilledMidway ? 1 : Count, isKilledMidway ? Count - 1 : Count);
        await scrape.RequirePromtoolPassesAsync();
    }

    // The subscriber itself kills, so that the kill falls among the batches.
    private static async Task KillMidwayAsync(string[] serve, AmqpClient client)
    {
        var events = await client.SubscribeAsync();
        await using var worker = WorkerProcess.Start(serve);
        events.Arrived += () =>
        {
            if (events.Count == Count / 4)
            {
                _ = worker.Process.KillAsync();
            }
        };
        await worker.Process.WaitForExitAsync();
    }

    private static long LargestLoad(List<Accepted> clusters) => clusters
        .SelectMany(cluster => cluster.Embedding.Placements
            .Select(place => (Element: $"node {place.Node}", Load: place.Vms * cluster.Compute))
            .Concat(cluster.Embedding.Links.Select(link => (Element: $"link {link.Link}", Load: link.Bandwidth))))
        .GroupBy(use => use.Element)
        .Max(uses => uses.Sum(use => use.Load));
}
