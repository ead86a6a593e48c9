using System.Net;
using System.Text;
using VcQueue.Workloads;

namespace VcQueue.Worker.Tests;

public sealed class AccessPolicyTests
{
    private static readonly string Command = Samples.Json(Samples.Request("a"));

    [Theory]
    [InlineData("http://0.0.0.0:8080")]
    [InlineData("http://*:8080")]
    [InlineData("http://[::]:8080")]
    [InlineData("http://worker.example:8080")]
    public void Policy_OffLoopback_NeedsATokenOrTheOptOut(string url)
    {
        string[] urls = ["http://localhost:8081", "http://[::1]:8082", url];

        Assert.Contains(url, Assert.Throws<InputException>(() => new AccessPolicy(new HttpOptions { Urls = urls })).Message);
        Assert.Null(Record.Exception(() => new AccessPolicy(new HttpOptions { Urls = urls[..2] })));
        Assert.Null(Record.Exception(() => new AccessPolicy(new HttpOptions { Urls = urls, Token = "t" })));
        Assert.Null(Record.Exception(() => new AccessPolicy(new HttpOptions { Urls = urls, AllowAnonymous = true })));
    }

    [Theory]
    [InlineData("127.0.0.1:8080")]
    [InlineData("http://127.0.0.1:port")]
    [InlineData("ftp://127.0.0.1:8443")]
    [InlineData("http://127.0.0.1:8080/base")]
    public void Urls_ThatKestrelWouldMisread_AreRefused(string url) =>
        Assert.Throws<InputException>(() => new HttpOptions { Urls = [url] });

    [Fact]
    public async Task Token_IsNeededEverywhereButForProbesAndMetrics()
    {
        await using var worker = await TestWorker.StartAsync(new Setup { Token = "s3cret:x" });
        var basic = "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes("anyone:s3cret:x"));

        foreach (var wrong in new[] { "", "Bearer", "Bearer s3cret", "Basic !!!", "s3cret:x" })
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await worker.PostAsync(Command, ("Authorization", wrong))).StatusCode);
        }

        var page = await worker.Http.GetAsync("/");
        Assert.Equal(HttpStatusCode.Unauthorized, page.StatusCode);
        Assert.Contains(page.Headers.WwwAuthenticate, challenge => challenge.Scheme == "Basic");
        Assert.Equal(HttpStatusCode.Unauthorized, (await worker.Http.GetAsync("/V1/events")).StatusCode);
        Assert.Equal(0, (await worker.ScrapeAsync())["vcqueue_sequence"]);
        Assert.Equal(HttpStatusCode.OK, (await worker.PostAsync(Command, ("Authorization", "bearer s3cret:x"))).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await worker.PostAsync(Command, ("Authorization", basic), ("Host", "any.example"))).StatusCode);

        // A browser sends the password that it remembers whichever page asks.
        var forged = await worker.PostAsync(Command, ("Authorization", basic), ("Sec-Fetch-Site", "cross-site"));
        Assert.Equal(HttpStatusCode.Forbidden, forged.StatusCode);
    }

    [Fact]
    public async Task Post_FromAnotherOrigin_IsForbiddenAndDecidesNothing()
    {
        await using var worker = await TestWorker.StartAsync();
        var rebound = $"rebound.example:{worker.Http.BaseAddress!.Port}";
        (string, string)[][] others =
        [
            [("Origin", "http://other.example")],
            [("Origin", "null")],
            [("Origin", "http://127.0.0.1:1")],
            [("Sec-Fetch-Site", "same-site")],
            [("Host", rebound), ("Origin", $"http://{rebound}"), ("Sec-Fetch-Site", "same-origin")],
        ];

        foreach (var headers in others)
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await worker.PostAsync(Command, headers)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.Forbidden, (await worker.SendAsync(HttpMethod.Get, "/v1/events", null, ("Host", rebound))).StatusCode);
        Assert.Empty(await worker.EventsAsync());
        var own = await worker.PostAsync(Command, ("Origin", $"http://{worker.Http.BaseAddress.Authority}"));
        Assert.Equal(HttpStatusCode.OK, own.StatusCode);
    }

    [Fact]
    public async Task AllowedHosts_ServesThoseNamesAlone()
    {
        await using var worker = await TestWorker.StartAsync(new Setup { AllowedHosts = ["proxy.example"] });

        Assert.Equal(HttpStatusCode.OK, (await worker.PostAsync(Command, ("Host", "Proxy.example"))).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await worker.PostAsync(Command, ("Host", "[::1]:80"))).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await worker.PostAsync(Command, ("Host", "other.example"))).StatusCode);
    }
}
