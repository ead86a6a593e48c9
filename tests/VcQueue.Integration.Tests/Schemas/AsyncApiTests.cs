using System.Text;
using RabbitMQ.Client;

namespace VcQueue.Integration.Tests;

[Collection(nameof(SharedBroker))]
public sealed class AsyncApiTests(SharedBroker shared)
{
    private const string Substrate = "documented";

    private readonly JsonNode _channels = Documents.Resolve("asyncapi.yaml")["channels"]!;

    [Fact]
    public async Task ClientThatKnowsOnlyTheDocument_SendsEachCommand_AndGetsEachMessageAsDescribed()
    {
        await using var worker = await ServedWorker.StartAsync("--broker", shared.Broker.Url, "--substrate", Substrate);
        await using var connection = await shared.Broker.ConnectAsync();
        await using var channel = await connection.CreateChannelAsync();
        var (events, replies) = (await SubscribeAsync(channel), (await channel.QueueDeclareAsync()).QueueName);
        var commands = Story.Commands;
        foreach (var (index, command) in commands.Index())
        {
            var properties = new BasicProperties { ReplyTo = replies, CorrelationId = $"{index}" };
            properties.Headers = new Dictionary<string, object?>
            {
                ["traceparent"] = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01",
                ["tracestate"] = "vendor=1",
            };
            await channel.BasicPublishAsync("", AddressOf("commands"), mandatory: true, properties, Encoding.UTF8.GetBytes(command));
        }

        var published = await TakeAsync(channel, events, until: message => (string?)BodyOf(message)["cause"] == "expired");
        var answers = await TakeAsync(channel, replies, until: reply => reply.BasicProperties.CorrelationId == $"{commands.Length - 1}");
        var kept = await TakeAsync(channel, AddressOf("errors"), until: _ => true);

        var sent = commands.Select(command => $"{JsonNode.Parse(command)!["type"] ?? "request"}");
        Assert.Equal(MessagesOf("commands"), sent.Distinct().Order());
        Assert.All(
            _channels["commands"]!["messages"]!.AsObject(),
            message => Assert.Contains(commands, command => Documents.Compile(message.Value!["payload"]!).Allows(JsonNode.Parse(command))));
        AssertDescribes("events", published);
        AssertDescribes("replies", answers);
        Assert.Equal(MessagesOf("events"), _channels["events"]!["parameters"]!["type"]!["enum"]!.AsArray().GetValues<string>().Order());
        Assert.All(published, message =>
        {
            Assert.Equal(AddressOf("events").Replace("{type}", $"{BodyOf(message)["type"]}"), message.RoutingKey);
            Assert.Equal($"{Substrate}:{BodyOf(message)["sequence"]}", message.BasicProperties.MessageId);
            Assert.True(message.BasicProperties.Persistent);
        });
        Assert.Equal(Story.Malformed, Encoding.UTF8.GetString(kept[0].Body.Span));
        Documents.AssertAllows(Documents.Compile(_channels["errors"]!["messages"]!["invalid"]!["headers"]!), HeadersOf(kept[0]));
    }

    // The broker refuses a declaration that differs from the worker's own.
    private async Task<string> SubscribeAsync(IChannel channel)
    {
        var exchange = _channels["events"]!["bindings"]!["amqp"]!["exchange"]!;
        var name = $"{exchange["name"]}";
        await channel.ExchangeDeclareAsync(name, $"{exchange["type"]}", (bool)exchange["durable"]!, (bool)exchange["autoDelete"]!);
        var queue = (await channel.QueueDeclareAsync()).QueueName;
        await channel.QueueBindAsync(queue, name, AddressOf("events").Replace("{type}", "*"));
        return queue;
    }

    private void AssertDescribes(string channel, List<BasicGetResult> messages)
    {
        Assert.Equal(MessagesOf(channel), messages.Select(message => $"{BodyOf(message)["type"]}").Distinct().Order());
        foreach (var message in messages)
        {
            var documented = _channels[channel]!["messages"]![$"{BodyOf(message)["type"]}"]!;
            Documents.AssertDescribes(documented["payload"]!, BodyOf(message));
            Documents.AssertDescribes(documented["traits"]![0]!["headers"]!, HeadersOf(message));
            Assert.Equal("application/json", message.BasicProperties.ContentType);
        }
    }

    private string AddressOf(string channel) => $"{_channels[channel]!["address"]}".Replace("{substrate}", Substrate);

    private IEnumerable<string> MessagesOf(string channel) => _channels[channel]!["messages"]!.AsObject().Select(each => each.Key).Order();

    private static async Task<List<BasicGetResult>> TakeAsync(IChannel channel, string queue, Func<BasicGetResult, bool> until)
    {
        List<BasicGetResult> taken = [];
        await Wait.UntilAsync(
            async () =>
            {
                while (await channel.BasicGetAsync(queue, autoAck: true) is { } message)
                {
                    taken.Add(message);
                }

                return taken.Any(until);
            },
            $"the messages of {queue}");
        return taken;
    }

    private static JsonNode BodyOf(BasicGetResult message) => JsonNode.Parse(message.Body.Span)!;

    private static JsonObject HeadersOf(BasicGetResult message) => new(message.BasicProperties.Headers!.Select(header =>
        KeyValuePair.Create<string, JsonNode?>(
            header.Key,
            header.Value is byte[] text ? Encoding.UTF8.GetString(text) : JsonNode.Parse($"{header.Value}".ToLowerInvariant()))));
}
