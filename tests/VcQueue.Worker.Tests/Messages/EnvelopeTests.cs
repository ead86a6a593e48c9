using System.Text;

namespace VcQueue.Worker.Tests;

public sealed class EnvelopeTests
{
    private const string Release = """{"requestId":"a"}""";

    private static readonly string[] Releases =
    [
        """{"type":"release","requestId":"a"}""",
        $$"""{"messageType":["urn:message:Their.Own:ReleaseCluster"],"message":{{Release}},"headers":{"traceparent":"00-1-2-01"} }""",
        """{"messageType":["urn:message:Their:Own"],"responseAddress":"queue:q","message":{"type":"release","requestId":"a"}}""",
        $$"""{"specversion":"1.0","id":"1","source":"/s","type":"com.example.vcqueue.release","data":{{Release}}}""",
        """{"specversion":"1.0","type":"com.example.order","data":{"type":"release","requestId":"a"}}""",
        """{"specversion":"1.0","type":"release","data":"{\"requestId\":\"a\"}"}""",
        $$"""{"specversion":"1.0","type":"x.release","data_base64":"{{Convert.ToBase64String(Encoding.UTF8.GetBytes(Release))}}"}""",
    ];

    [Fact]
    public void Open_EachKindOfEnvelope_FindsTheSameCommand() =>
        Assert.All(Releases, message => Assert.Equal(new ReleaseCluster("a"), Open(message).Command));

    [Theory]
    [InlineData("""{"specversion":"1.0","type":"x"}""", "'data' is missing")]
    [InlineData("""{"specversion":"1.0","data_base64":"%%%"}""", "'data_base64'")]
    [InlineData("""{"specversion":"1.0","data":"plain words"}""", "'data'")]
    [InlineData("""{"specversion":"1.0","data":[1]}""", "JSON object")]
    [InlineData("""{"specversion":"1.0","type":"\ud800","data":{}}""", "Unicode")]
    [InlineData("""{"messageType":[7]}""", "'message' is missing")]
    [InlineData("""{"messageType":[],"message":{"requestId":"a"}}""", "'vms' is missing")]
    public void Open_BrokenEnvelope_NamesTheField(string message, string cause) =>
        Assert.Contains(cause, Assert.IsType<InvalidCommand>(Open(message).Command).Message);

    [Theory]
    [InlineData("""{"messageType":["urn:message:A:QuoteClusterV2"],"message":DEMAND}""", "urn:message:A:QuoteClusterV2")]
    [InlineData("""{"specversion":"1.0","type":"com.example.quote.v2","data":DEMAND}""", "com.example.quote.v2")]
    public void Open_EnvelopeOfAnUnknownType_ListsIt_AndBooksNothingThatLeavesOutAGuarantee(string envelope, string type)
    {
        var whole = Open(envelope.Replace("DEMAND", """{"requestId":"a","vms":1,"bandwidth":1,"compute":1,"benefit":1}""")).Command;
        var partial = Open(envelope.Replace("DEMAND", """{"requestId":"a","vms":1,"compute":1,"benefit":1}""")).Command;

        Assert.Equal([type], Assert.IsType<RequestCluster>(whole).Ignored);
        Assert.Contains(type, Assert.IsType<InvalidCommand>(partial).Message);
    }

    [Theory]
    [InlineData("cloudEvents_type", "com.example.quote")]
    [InlineData("cloudEvents:type", "com.example.QuoteCluster")]
    [InlineData("ce-type", "quote")]
    [InlineData("ce_type", "a.Quote")]
    [InlineData("MT-MessageType", "urn:message:Their:Base;urn:message:Their:QuoteCluster")]
    public void Delivery_WithItsTypeInAHeader_IsThatCommand(string header, string type)
    {
        var properties = new RabbitMQ.Client.BasicProperties { Headers = new Dictionary<string, object?> { [header] = type } };
        var body = """{"requestId":"a","vms":1,"bandwidth":1,"compute":1,"benefit":1}"""u8.ToArray();

        Assert.Null(Assert.IsType<QuoteCluster>(new Delivery(1, false, properties, body).Command).Ignored);
    }

    [Fact]
    public void Open_MutatedMessages_NeverThrows()
    {
        var random = new Random(1);
        var valid = 0;
        for (var round = 0; round < 10_000; round++)
        {
            var message = Encoding.UTF8.GetBytes(Releases[round % Releases.Length]);
            for (var changes = random.Next(1, 4); changes > 0; changes--)
            {
                message[random.Next(message.Length)] = random.Next(2) == 0 ? (byte)random.Next(256) : message[random.Next(message.Length)];
            }

            var delivery = new Delivery(1, false, new RabbitMQ.Client.BasicProperties(), message);

            Assert.True(delivery.Command is not InvalidCommand || delivery.Original is not null);
            valid += delivery.Command is InvalidCommand ? 0 : 1;
        }

        Assert.InRange(valid, 100, 9000);
    }

    private static Envelope Open(string message) => Envelope.Open(Encoding.UTF8.GetBytes(message));
}
