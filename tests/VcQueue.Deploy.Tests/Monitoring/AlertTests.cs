using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

public sealed class AlertTests
{
    private const string Cases = "deploy/prometheus/alerts.test.yml";

    internal static IEnumerable<JsonNode> Rules =>
        Yaml.Parse(Repository.Read("deploy/prometheus/alerts.yml")).At("groups.0").Items("rules");

    internal static IEnumerable<string> Names => Rules.Select(rule => rule.Text("alert"));

    [Fact]
    public async Task Rules_OnTheirCases_FireAndStayQuietAsExpected() =>
        Assert.Contains("SUCCESS", await Tool.RunAsync("promtool", "test", "rules", Cases));

    [Fact]
    public void EachAlert_HasACaseThatFiresAndOneThatDoesNot()
    {
        var cases = Yaml.Parse(Repository.Read(Cases)).Items("tests").SelectMany(test => test.Items("alert_rule_test"))
            .ToLookup(test => test.Items("exp_alerts").Any(), test => test.Text("alertname"));

        Assert.Empty(Names.Except(cases[true]));
        Assert.Empty(Names.Except(cases[false]));
    }

    [Fact]
    public void EachAlert_LinksToItsOwnRunbookEntry()
    {
        var entries = Regex.Matches(Repository.Read("docs/runbook.md"), @"^## (VcQueue\w+)$", RegexOptions.Multiline);

        Assert.Equal(Names, entries.Select(entry => entry.Groups[1].Value));
        Assert.All(
            Rules, rule => Assert.Equal($"docs/runbook.md#{rule.Text("alert").ToLowerInvariant()}", rule.Text("annotations.runbook")));
    }

    [Fact]
    public void Alertmanager_InhibitsOnlyByAlertsThatExist()
    {
        var named = Regex.Matches(Repository.Read("deploy/alertmanager/alertmanager.yml"), @"VcQueue\w+")
            .Select(name => name.Value).ToList();

        Assert.NotEmpty(named);
        Assert.Empty(named.Except(Names));
    }

    [Theory]
    [InlineData("east", true)]
    [InlineData("north", false)]
    public async Task ChartRules_PassTheSameCases_OnlyForTheirOwnSubstrates(string substrate, bool passes)
    {
        var release = await Helm.RenderAsync($$"""
            prometheusRule: { enabled: true }
            substrates: [{ name: {{substrate}}, topology: t }, { name: west, topology: t }]
            """);
        using var directory = new TempDirectory();
        File.WriteAllText(directory.File("alerts.yml"), $$"""{"groups": [{{release.Only("PrometheusRule").At("spec.groups.0")}}]}""");
        File.Copy(Repository.PathOf(Cases), directory.File("cases.yml"));

        var result = await Tool.TryAsync("promtool", ["test", "rules", directory.File("cases.yml")]);

        Assert.True(passes == (result.ExitCode == 0), result.Output + result.Error);
        Assert.All(Names, name => Assert.Equal(!passes, result.Error.Contains($"alertname: {name},", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task ChartRules_TakeLabelsALinkAndExceptions_AndExpectEachSubstrate()
    {
        var release = await Helm.RenderAsync(Helm.StandbysExample, """
            prometheusRule: { alertLabels: { team: cloud }, runbookUrl: "https://example.test/book", disabled: [VcQueueCapacityViolated] }
            """);

        var spec = release.Only("PrometheusRule").At("spec");
        Assert.Equal(Names.Except(["VcQueueCapacityViolated"]), spec.At("groups.0").Items("rules").Select(rule => rule.Text("alert")));
        Assert.Equal("cloud", spec.Text("groups.0.rules.0.labels.team"));
        Assert.Equal("https://example.test/book#vcqueueboundbroken", spec.Text("groups.0.rules.0.annotations.runbook_url"));
        Assert.Equal(
            ["prod/east", "prod/west"],
            spec.At("groups.1").Items("rules").Select(rule => $"{rule.Text("labels.namespace")}/{rule.Text("labels.substrate")}"));
        using var directory = new TempDirectory();
        File.WriteAllText(directory.File("rules.yml"), spec.ToString());
        await Tool.RunAsync("promtool", "check", "rules", directory.File("rules.yml"));
    }
}
