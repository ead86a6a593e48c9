using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Worker.Tests;

public sealed class CallersTests : IDisposable
{
    private readonly TempDirectory _directory = new();
    private readonly FakeTimeProvider _time = new();

    private string Path => _directory.File("access.json");

    [Theory]
    [InlineData("""{"token":"hunter2"}""", "needs a 'role'")]
    [InlineData("""{"token":"hunter2","role":"admin"}""", "needs a 'role'")]
    [InlineData("""{"hunter2":"token","role":"viewer"}""", "a field that is not one of")]
    [InlineData("""{"role":"viewer"}""", "needs a 'token'")]
    [InlineData("""{"token":"","role":"viewer"}""", "needs text for 'token'")]
    [InlineData("""{"token":"hunter2 ","role":"viewer"}""", "no spaces")]
    [InlineData("""{"tokenSha256":"hunter2","role":"viewer"}""", "64 hexadecimal")]
    [InlineData("""{"token":"hunter2","role":"tenant"}""", "needs a 'tenant'")]
    [InlineData("""{"token":"hunter2","role":"operator","tenant":"a"}""", "would not limit")]
    [InlineData("""{"token":"hunter2","role":"tenant","tenant":"a/b"}""", "with a slash")]
    [InlineData("""{"token":"hunter2","role":"viewer"},{"Token":"hunter2","Role":"Operator"}""", "Caller 2 has the token of an earlier")]
    [InlineData("""{"brokerUser":"u","role":"viewer"},{"brokerUser":"u","role":"operator"}""", "Caller 2 has the 'brokerUser'")]
    [InlineData("""{"token":"hunter2","\ud800":"viewer"}""", "not valid Unicode")]
    [InlineData("hunter2", "not valid JSON")]
    public void File_WithAMistake_IsRefusedByItsPlace_AndNoValueIsRepeated(string callers, string named)
    {
        var message = Assert.Throws<InputException>(() => Open($$"""{"callers":[{{callers}}]}""")).Message;

        Assert.Contains(named, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Fact]
    public void File_ThatBreaksOrVanishes_LeavesTheCallersAsTheyWere()
    {
        using var callers = Open(GuardedWorker.Callers);
        foreach (var change in new Action[] { () => File.WriteAllText(Path, "{"), () => File.Delete(Path) })
        {
            change();
            _time.Advance(TimeSpan.FromSeconds(1));
            Assert.Equal("b", callers.OfToken("b")?.Tenant);
        }

        File.WriteAllText(Path, """{"callers":[]}""");
        _time.Advance(TimeSpan.FromSeconds(1));
        Assert.Null(callers.OfToken("b"));
    }

    [Theory]
    [InlineData(null, false, "Unknown//unknown")]
    [InlineData(null, true, "Unknown//unknown")]
    [InlineData("nobody", true, "Unknown//nobody")]
    [InlineData("user-a", true, "Tenant/a/user-a")]
    [InlineData("worker", false, "Unknown//worker")]
    [InlineData("worker", true, "Tenant/b/x/y")]
    [InlineData("admin", true, "Tenant/b/x/y via ops")]
    public void RelayedCaller_CountsOnlyFromAWorkerOrAnOperator(string? userId, bool isRelayed, string found)
    {
        using var callers = Open(GuardedWorker.Callers);
        var header = isRelayed ? new Caller("x/y", CallerRole.Tenant, "b").ToRelayHeader() : null;

        Assert.Equal(found, callers.OfBroker(userId, header, ownUser: "worker").ToRelayHeader());
    }

    [Fact]
    public void ForbiddenCommand_IsRefusedInItsPlace_AndLeavesItsIdFree()
    {
        var engine = new ExactlyOnceEngine(new Engine(TopologyGenerators.FatTree(4), new()), new TransientIdMemory(), TimeSpan.FromDays(1));
        Caller[] senders = [new("a", CallerRole.Tenant, "a"), new("v", CallerRole.Viewer), new("b", CallerRole.Tenant, "b")];

        var answers = senders.Select(caller => engine.Apply(caller.Judge(Samples.Request("b/1")), 0).Entry).ToList();

        Assert.Equal(
            [("refused", 1L, "a", "a"), ("refused", 2L, null, "v"), ("accepted", 3L, "b", "b")],
            answers.Select(entry => (entry.Answer.Type, entry.Answer.Sequence, entry.Answer.Tenant, entry.Caller)));
    }

    public void Dispose() => _directory.Dispose();

    private Callers Open(string text)
    {
        File.WriteAllText(Path, text);
        return new Callers(
            new WorkerOptions { Topology = TopologyGenerators.FatTree(2), AccessFile = Path, Time = _time }, NullLogger.Instance);
    }
}
