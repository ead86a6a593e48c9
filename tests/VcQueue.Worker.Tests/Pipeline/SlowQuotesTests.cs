using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using VcQueue.Core;

namespace VcQueue.Worker.Tests;

public sealed class SlowQuotesTests : IDisposable
{
    private readonly TempDirectory _directory = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Pipeline _pipeline;

    public SlowQuotesTests()
    {
        var options = new WorkerOptions { Topology = TopologyGenerators.FatTree(4), Store = _directory.File("j.db"), Time = _time };
        var metrics = new WorkerMetrics(options);
        _pipeline = new Pipeline(options, new WorkerStatus(options, metrics, NullLogger.Instance), metrics);
    }

    public void Dispose()
    {
        _pipeline.Dispose();
        _directory.Dispose();
    }

    [Fact]
    public void Quotes_ThatAreQuick_KeepTheirPlaceHoweverMany()
    {
        Enumerable.Range(0, 10_000).ToList().ForEach(_ => _pipeline.Quotes.Charge(TimeSpan.FromMilliseconds(5)));
        var (quote, request) = (Submit(Quote), Submit(Samples.Request("a")));

        _pipeline.Loop.Step();

        Assert.True(quote.IsCompletedSuccessfully && request.IsCompletedSuccessfully);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(60)]
    public void Quotes_AfterSlowOnes_LetCommandsPass_AndAreAnsweredInALullOrWhenTheirShareIsBack(int seconds)
    {
        _time.Advance(TimeSpan.FromSeconds(seconds));
        _pipeline.Quotes.Charge(TimeSpan.FromSeconds(seconds));
        Task[] quotes = [Submit(Quote), Submit(Quote), Submit(Quote)];

        Assert.Equal([0, 0, 0, 0], new[] { "a", "b", null, "c" }.Select(QuotesAnsweredAfter).ToList());
        var untilLull = _pipeline.Loop.Step();
        Assert.InRange(untilLull.TotalMilliseconds, 1, 250);
        _time.Advance(untilLull);
        Assert.Equal([1, 1], new[] { null, "d" }.Select(QuotesAnsweredAfter).ToList());
        _time.Advance(TimeSpan.FromSeconds(6));
        Assert.Equal(2, QuotesAnsweredAfter("e"));

        int QuotesAnsweredAfter(string? requestId)
        {
            var request = requestId is null ? Task.CompletedTask : Submit(Samples.Request(requestId));
            _pipeline.Loop.Step();
            Assert.True(request.IsCompletedSuccessfully);
            return quotes.Count(quote => quote.IsCompletedSuccessfully);
        }
    }

    [Fact]
    public async Task Quote_BehindAllThatAnotherCallerMayHaveWaiting_IsNeitherRefusedNorLast()
    {
        _pipeline.Quotes.Charge(TimeSpan.FromSeconds(2));
        var flood = Enumerable.Range(0, 1030).Select(_ => Submit(Quote with { Caller = "a" })).ToList();
        var other = Submit(Quote with { Caller = "b" });

        while (!other.IsCompleted)
        {
            _pipeline.Loop.Step();
        }

        Assert.Equal("quoted", (await other).Event.Type);
        Assert.InRange(flood.Take(1024).Count(quote => quote.IsCompleted), 0, 1);
    }

    [Fact]
    public void Quote_WhoseCallerHasGivenUp_DoesNotTakeTheTurnOfTheNext()
    {
        _pipeline.Quotes.Charge(TimeSpan.FromSeconds(2));
        var late = new DirectSubmission(Quote, null) { GivenUp = new CancellationToken(canceled: true) };
        _pipeline.Inbox.Submit(late);
        var again = Submit(Quote);

        _pipeline.Loop.Step();
        _pipeline.Loop.Step();

        Assert.True(late.Answer.IsFaulted && again.IsCompletedSuccessfully);
    }

    [Fact]
    public void Quotes_ThatAreNotDue_AreTurnedAwayWithTheRest()
    {
        _pipeline.Quotes.Charge(TimeSpan.FromSeconds(2));
        var (quote, _) = (Submit(Quote), Submit(Samples.Request("a")));
        _pipeline.Loop.Step();

        _pipeline.Inbox.AbandonAll("The worker is stopping.");

        Assert.IsType<UnavailableException>(quote.Exception?.InnerException);
    }

    [Fact]
    public async Task Quotes_PastTheNumberThatMayWait_AreRefusedAndNotJournaled()
    {
        _pipeline.Quotes.Charge(TimeSpan.FromSeconds(2));
        var quotes = Enumerable.Range(0, 1030).Select(_ => Submit(Quote)).ToList();

        while (!_pipeline.Inbox.IsEmpty)
        {
            _pipeline.Loop.Step();
        }

        Assert.Equal(
            [.. Enumerable.Repeat("quoted", 1024), .. Enumerable.Repeat("refused", 6)],
            (await Task.WhenAll(quotes)).Select(each => each.Event.Type));
        Assert.Equal(0, _pipeline.Replica.Sequence);
    }

    private static QuoteCluster Quote => new("q", 2, 2, 2, 2);

    private Task<Reply> Submit(Command command)
    {
        var submission = new DirectSubmission(command, null);
        _pipeline.Inbox.Submit(submission);
        return submission.Answer;
    }
}
