namespace VcQueue.Integration.Tests;

[Collection(nameof(SharedBroker))]
public sealed class ExampleTests(SharedBroker shared)
{
    [Theory]
    [InlineData("pika_client.py", "python", "released")]
    [InlineData("MassTransitClient.dll", "dotnet", "expired")]
    public async Task Example_BooksAClusterThatThenEnds_AndReportsARejection(string file, string substrate, string ending)
    {
        await using var worker = await ServedWorker.StartAsync("--broker", shared.Broker.Url, "--substrate", substrate);

        var lines = (await RunAsync()).RequireSuccess().Split('\n', StringSplitOptions.RemoveEmptyEntries);

        var id = lines[0].Split(' ')[1];
        Assert.Equal([$"accepted {id}", "  2 on h0", "  2 on h1", $"released {id}"], lines);
        Assert.Equal(ending, $"{(await worker.GetAsync($"/v1/requests/{id}"))["status"]}");

        await worker.PostAsync("""{"type":"drain","commandId":"c","node":"h0"}""");
        var rejected = await RunAsync();

        Assert.Equal(1, rejected.ExitCode);
        Assert.StartsWith("rejected: Short of compute", rejected.Error, StringComparison.Ordinal);

        async Task<ProcessResult> RunAsync()
        {
            var program = substrate == "python" ? "/usr/bin/python3" : VcQueueCli.Host;
            await using var example = ChildProcess.Start(program, [Documents.PathOf(file), shared.Broker.Url, substrate]);
            return await example.CompleteAsync();
        }
    }
}
