using System.Globalization;

namespace VcQueue.Worker.Tests;

/// <summary>The text of <c>/metrics</c>.</summary>
internal sealed record Scrape(string Text)
{
    public IEnumerable<string> Series => Text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#');

    /// <summary>The value of the one series of a name that has this among its labels.</summary>
    public double this[string name, string label = ""] =>
        double.Parse(
            Assert.Single(Named(name), line => line.Contains(label, StringComparison.Ordinal)).Split(' ')[^1],
            CultureInfo.InvariantCulture);

    public static async Task<Scrape> OfAsync(HttpClient http) => new(await http.GetStringAsync("/metrics"));

    public IEnumerable<string> Named(string name) => Series.Where(line => line.StartsWith(name + "{", StringComparison.Ordinal));

    public async Task RequirePromtoolPassesAsync()
    {
        await using var promtool = ChildProcess.Start("promtool", ["check", "metrics"]);
        (await promtool.CompleteAsync(Text)).RequireSuccess();
    }
}
