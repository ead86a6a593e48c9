using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;
using VcQueue.Contracts;
using VcQueue.Testing;
using VcQueue.Worker;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class BrokerAccessTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    private const string Callers = """
        {"callers":[
          {"name":"alice","token":"token-of-alice","brokerUser":"alice","role":"tenant","tenant":"a"},
          {"name":"ops","token":"token-of-ops","role":"operator"}]}
        """;

    [Fact]
    public async Task Tenant_OverTheBrokerAndThroughAStandby_MayDoOnlyItsOwnPart()
    {
        await servers.Broker.ControlAsync("add_user", "alice", "password");
        using var directory = new TempDirectory();
        File.WriteAllText(directory.File("access.json"), Callers);
        await using var trial = await Trial.StartAsync(output, Script.Of(), servers.Broker, await servers.NewDatabaseAsync());
        await trial.Events.StopAsync();

        // As the manual has them.
        await servers.Broker.ControlAsync("set_permissions", "alice", @"^amq\.gen-", $"^{Regex.Escape(trial.Queue)}$", @"^amq\.gen-");
        string[] flags = ["--access-file", directory.File("access.json")];
        await trial.Launch(flags: flags).WaitForRoleAsync("active");
        var standby = trial.Launch(flags: flags);
        await standby.WaitUntilReadyAsync();
        await trial.Client.DeclareAsync("others.events", []);
        await trial.Client.DeclareAsync("vcqueue.reply.alice/1", []);
        var login = new ConnectionFactory { Uri = new Uri($"amqp://alice:password@127.0.0.1:{servers.Broker.Port}/") };
        await using var connection = await login.CreateConnectionAsync();
        await using var alice = await connection.CreateChannelAsync();
        var replies = (await alice.QueueDeclareAsync()).QueueName;

        await SendAsync(Request("a/1"), userId: null, replies);
        await SendAsync(Request("b/1"), "alice", replies);
        await SendAsync(new Fail("a/c", "h0"), "alice", replies, relayed: "Operator//ops");
        await SendAsync(Request("a/1"), "alice", "others.events");
        await SendAsync(Request("a/1"), "alice", "vcqueue.reply.alice/1");
        await Wait.UntilAsync(async () => await trial.Client.CountAsync("vcqueue.reply.alice/1") == 1, "the last reply");
        standby.Http.DefaultRequestHeaders.Authorization = new("Bearer", "token-of-alice");
        var (forbidden, _) = await standby.PostAsync(CommandJson.ToUtf8(new Fail("a/c", "h0")));
        var (allowed, _) = await standby.PostAsync(CommandJson.ToUtf8(Request("a/2")));
        standby.Http.DefaultRequestHeaders.Authorization = new("Bearer", "token-of-ops");
        await standby.PostAsync(CommandJson.ToUtf8(Request("b/1")));

        Assert.Equal((HttpStatusCode.Forbidden, HttpStatusCode.OK), (forbidden, allowed));
        Assert.Equal(0u, await trial.Client.CountAsync("others.events"));
        Assert.Equal(3u, await alice.MessageCountAsync(replies));
        Assert.Equal(
            [
                "unknown: forbidden a/1 ", "alice: forbidden b/1 a", "alice: forbidden  a", "alice: forbidden a/1 a",
                "alice: accepted a/1 a", "alice: accepted a/2 a", "ops: accepted b/1 ",
            ],
            Journal.JournalReader.ReadEvents(trial.Store, trial.Substrate).Select(stored =>
            {
                var happened = JsonNode.Parse(stored.Json.Span)!;
                return $"{stored.Caller}: {happened["reason"] ?? happened["type"]} {happened["requestId"]} {happened["tenant"]}";
            }));
        await Wait.UntilAsync(
            async () => await trial.Client.CountAsync(BrokerNames.Errors(trial.Substrate)) == 4, "the forbidden messages");
        await Assert.ThrowsAsync<OperationInterruptedException>(() => alice.QueueBindAsync(replies, BrokerNames.EventExchange, "#"));

        ValueTask SendAsync(Command command, string? userId, string replyTo, string? relayed = null) => alice.BasicPublishAsync(
            trial.Queue,
            "",
            mandatory: true,
            new BasicProperties
            {
                UserId = userId,
                ReplyTo = replyTo,
                Headers = new Dictionary<string, object?> { ["vcqueue-caller"] = relayed },
            },
            CommandJson.ToUtf8(command));
    }

    private static RequestCluster Request(string id) => new(id, 1, 1, 1, 100);
}
