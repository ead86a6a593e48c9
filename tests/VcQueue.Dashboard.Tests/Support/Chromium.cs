using Microsoft.Playwright;

namespace VcQueue.Dashboard.Tests;

/// <summary>One real browser for all the tests: the one that <c>VCQUEUE_TEST_CHROMIUM</c> names, or else the one on PATH.</summary>
[CollectionDefinition(nameof(Chromium))]
public sealed class Chromium : IAsyncLifetime, ICollectionFixture<Chromium>
{
    /// <summary>A name for loopback that the browser and the worker both take for another machine's.</summary>
    public const string RemoteHost = "worker.test";

    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    private static readonly string[] Flags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--no-proxy-server", $"--host-resolver-rules=MAP {RemoteHost} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    public async Task InitializeAsync()
    {
        var program = Environment.GetEnvironmentVariable("VCQUEUE_TEST_CHROMIUM")
            ?? Names.Select(ChildProcess.FindOnPath).FirstOrDefault(path => path is not null)
            ?? throw new InvalidOperationException("Install chromium, or set VCQUEUE_TEST_CHROMIUM to the path of one.");
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Flags });
        SetDefaultExpectTimeout((float)Wait.Deadline.TotalMilliseconds);
    }

    internal async Task<Tab> OpenAsync(Uri url, string? token = null)
    {
        var page = await _browser!.NewPageAsync(new()
        {
            ViewportSize = new() { Width = 1440, Height = 900 },
            ColorScheme = ColorScheme.Dark,
            HttpCredentials = token is null ? null : new() { Username = "anyone", Password = token },
        });
        page.SetDefaultTimeout((float)Wait.Deadline.TotalMilliseconds);
        var tab = new Tab(page, url);
        await page.GotoAsync($"{url}");
        return tab;
    }

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _playwright?.Dispose();
    }
}
