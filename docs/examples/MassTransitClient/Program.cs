// Books a cluster for one second with a request client, and hears of its expiry as a typed event.

using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using VcQueue.Contracts;

if (args is not [var broker, ..])
{
    Console.Error.WriteLine("Usage: MassTransitClient amqp://USER:PASSWORD@HOST:PORT/ [SUBSTRATE]");
    return 2;
}

var request = new RequestCluster($"dotnet-{Guid.NewGuid()}", Vms: 4, Bandwidth: 6, Compute: 8, Benefit: 120, DurationSeconds: 1);
var ended = new TaskCompletionSource<Released>(TaskCreationOptions.RunContinuationsAsynchronously);

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.Configure<MassTransitHostOptions>(host => (host.WaitUntilStarted, host.StartTimeout) = (true, TimeSpan.FromSeconds(30)));
builder.Services.AddMassTransit(bus =>
{
    bus.DisableUsageTelemetry();
    bus.UsingRabbitMq((_, rabbit) =>
    {
        rabbit.Host(new Uri(broker));

        // Events are published as plain JSON, with no envelope.
        rabbit.UseRawJsonDeserializer();
        rabbit.ReceiveEndpoint(endpoint => endpoint.Handler<Released>(context =>
        {
            if (context.Message.RequestId == request.RequestId)
            {
                ended.TrySetResult(context.Message);
            }

            return Task.CompletedTask;
        }));
    });
});
using var app = builder.Build();
await app.StartAsync();
try
{
    // With "queue:", MassTransit would declare the worker's queue again with other arguments, and be refused.
    var commands = new Uri($"exchange:vcqueue.{args.ElementAtOrDefault(1) ?? "default"}.commands");
    var client = app.Services.GetRequiredService<IBus>().CreateRequestClient<RequestCluster>(commands);
    var answer = (await client.GetResponse<Accepted, Rejected, Refused>(request)).Message;
    if (answer is not Accepted accepted)
    {
        Console.Error.WriteLine(answer is Rejected rejected ? $"rejected: {rejected.Message}" : $"refused: {((Refused)answer).Message}");
        return 1;
    }

    Console.WriteLine($"accepted {accepted.RequestId}");
    foreach (var placement in accepted.Embedding.Placements)
    {
        Console.WriteLine($"  {placement.Vms} on {placement.Node}");
    }

    var released = await ended.Task.WaitAsync(TimeSpan.FromSeconds(30));
    Console.WriteLine($"released {released.RequestId}");
    return 0;
}
finally
{
    await app.StopAsync();
}
