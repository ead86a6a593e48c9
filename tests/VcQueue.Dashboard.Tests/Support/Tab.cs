using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace VcQueue.Dashboard.Tests;

/// <summary>An open dashboard. Closing it fails the test if the page threw, broke its policy or asked anything of another origin.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private const string FindPixels = """
        ([id, hue]) => {
          const canvas = document.getElementById(id);
          const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          const matches = {
            overloaded: (r, g, b) => r > 200 && r > b + 80,
            loaded: (r, g, b) => b > 170 && b > r + 60,
            marked: (r, g, b) => g > 220 && g > r + 100 && g > b + 50,
          }[hue];
          let [count, x, y] = [0, 0, 0];
          for (let at = 0; at < data.length / 4; at++) {
            if (data[4 * at + 3] > 250 && matches(data[4 * at], data[4 * at + 1], data[4 * at + 2])) {
              [count, x, y] = [count + 1, x + at % canvas.width, y + Math.floor(at / canvas.width)];
            }
          }
          const { left, top } = canvas.getBoundingClientRect();
          return count ? [left + x / count, top + y / count] : [];
        }
        """;

    private readonly ConcurrentQueue<string> _faults = [];

    public Tab(IPage page, Uri origin)
    {
        Page = page;
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) => Note(
            message.Type == "error" && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal), message.Text);
        page.Request += (_, request) => Note(!origin.IsBaseOf(new Uri(request.Url)), request.Url);

        void Note(bool isFault, string text)
        {
            if (isFault)
            {
                _faults.Enqueue(text);
            }
        }
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    public Task SeesAsync(string selector, string text) => Expect(this[selector]).ToContainTextAsync(text);

    public Task ClickEventAsync(string text) => this["#events button"].Filter(new() { HasText = text }).ClickAsync();

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public Task OpenFormAsync() => this["summary"].ClickAsync();

    public async Task FindAsync(string id)
    {
        await this["#find input"].FillAsync(id);
        await PressAsync("Find");
    }

    /// <summary>Waits for pixels of a hue, and returns their centre on the page.</summary>
    public async Task<(float X, float Y)> WaitForHueAsync(string hue)
    {
        float[] centre = [];
        await Wait.UntilAsync(async () => (centre = await CentreOfAsync(hue)).Length > 0, $"{hue} pixels");
        return (centre[0], centre[1]);
    }

    public Task WaitForNoHueAsync(string hue) => Wait.UntilAsync(async () => (await CentreOfAsync(hue)).Length == 0, $"no {hue} pixels");

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(_faults);
    }

    private Task<float[]> CentreOfAsync(string hue) =>
        Page.EvaluateAsync<float[]>(FindPixels, new[] { hue == "marked" ? "overlay" : "picture", hue });
}
