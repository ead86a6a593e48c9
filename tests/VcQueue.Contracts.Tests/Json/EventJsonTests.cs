using System.Text;
using System.Text.Json;

namespace VcQueue.Contracts.Tests;

public class EventJsonTests
{
    private const string Asked = "\"requestId\":\"r1\",\"vms\":4,\"bandwidth\":6,\"compute\":8,\"benefit\":120";
    private const string Where = """
        "embedding":{"switch":"h0","placements":[{"node":"h0","vms":2,"path":[]},{"node":"h1","vms":2,"path":["l1","l0"]}],"links":[{"link":"l0","bandwidth":12},{"link":"l1","bandwidth":12}]}
        """;

    [Theory]
    [InlineData($$"""{"type":"accepted","sequence":1,{{Asked}},"price":0,{{Where}}}""")]
    [InlineData($$"""{"type":"rejected","sequence":2,{{Asked}},"durationSeconds":0.1,"reason":"no-capacity","message":"It's full."}""")]
    [InlineData($$"""{"type":"quoted",{{Asked}},"result":"rejected","price":1E+20,{{Where}},"reason":"priced-out","message":"Dear."}""")]
    [InlineData("""{"type":"released","sequence":3,"requestId":"r1","cause":"expired"}""")]
    [InlineData($$"""{"type":"moved","sequence":4,"requestId":"r1",{{Where}}}""")]
    [InlineData("""{"type":"evicted","sequence":5,"requestId":"r1","message":"No room."}""")]
    [InlineData("""{"type":"substrate-changed","sequence":6,"commandId":"c","change":"set-capacity","node":"h0","capacity":0}""")]
    [InlineData("""{"type":"substrate-changed","sequence":7,"commandId":"c","change":"extend","nodes":[{"id":"h","capacity":1,"cost":0}],"links":[]}""")]
    [InlineData("""{"type":"refused","sequence":8,"reason":"unknown-element","message":"None.","commandId":"c"}""")]
    [InlineData($$"""{"type":"accepted","sequence":9,{{Asked}},"resources":{"gpu":1},"selector":{"a":["b","c"]},"adopted":true,"price":0,{{Where}},"tenant":"a","exact":false,"ignored":["x"]}""")]
    [InlineData($$$"""{"type":"resized","sequence":10,"commandId":"c","requestId":"r1","vms":4,"benefit":0,"price":0,{{{Where}}},"leaving":[],"arriving":[{"node":"h1","vms":2,"devices":{"gpu":[0,1]}}]}""")]
    [InlineData("""{"type":"resize-rejected","sequence":11,"commandId":"c","requestId":"r1","vms":9,"benefit":0,"reason":"over-quota","message":"No."}""")]
    [InlineData("""{"type":"quota-changed","sequence":12,"commandId":"c","limits":{"vms":1},"tenant":"a"}""")]
    [InlineData("""{"type":"previewed","commandId":"c","change":{"type":"substrate-changed","sequence":0,"commandId":"c","change":"fail","nodeIds":["a"]},"moved":[],"evicted":[{"type":"evicted","sequence":0,"requestId":"r1","message":"No room."}]}""")]
    [InlineData("""{"type":"refused","sequence":0,"reason":"malformed","message":"A bad quote."}""")]
    public void Write_OfWhatWasRead_GivesThePublishedText(string json) =>
        Assert.Equal(json, Encoding.UTF8.GetString(EventJson.ToUtf8(EventJson.Read(Encoding.UTF8.GetBytes(json)))));

    [Fact]
    public void Read_OfAnEventThatWasTooLargeForTheBroker_SaysWhereTheRestIs() => Assert.Equal(
        "/v1/events?after=3&limit=1",
        EventJson.Read("""{"type":"moved","sequence":4,"requestId":"r","omitted":["embedding"],"fetch":"/v1/events?after=3&limit=1"}"""u8)
            .Fetch);

    [Fact]
    public void Read_WithTheTypeLastAndAFieldFromALaterRelease_GivesTheEvent() => Assert.Equal(
        new Released(3, "r1", ReleaseCause.Requested),
        EventJson.Read("""{"origin":{"type":"x"},"sequence":3,"requestId":"r1","cause":"requested","type":"released"}"""u8));

    [Theory]
    [InlineData("[]")]
    [InlineData("""{"sequence":1}""")]
    [InlineData("""{"type":"teleported","sequence":1}""")]
    [InlineData("""{"type":"released","sequence":1}""")]
    public void Read_OfWhatIsNoEvent_Throws(string json) =>
        Assert.ThrowsAny<JsonException>(() => EventJson.Read(Encoding.UTF8.GetBytes(json)));
}
