using System.Net;
using System.Text.RegularExpressions;

namespace VcQueue.Integration.Tests;

[Collection(nameof(SharedBroker))]
public sealed partial class TutorialTests(SharedBroker shared) : IAsyncLifetime, IDisposable
{
    private readonly TempDirectory _folder = new();
    private readonly string _url = $"http://127.0.0.1:{Ports.Free()}";
    private ChildProcess? _worker;

    [Fact]
    public async Task Tutorial_TypedAsItStands_PrintsWhatItShows()
    {
        var (page, typed) = (await File.ReadAllTextAsync(Documents.PathOf("tutorial.md")), 0);
        foreach (Match block in Blocks().Matches(page))
        {
            var text = block.Groups["text"].Value;
            if (block.Groups["language"].Value != "console")
            {
                await File.WriteAllTextAsync(_folder.File(FileNames().Matches(page[..block.Index])[^1].Groups[1].Value), text);
                continue;
            }

            foreach (var step in text.Split("$ ", StringSplitOptions.RemoveEmptyEntries))
            {
                var lines = step.Split('\n', StringSplitOptions.RemoveEmptyEntries);
                await TypeAsync(lines[0], shown: [.. lines.Skip(1).Where(line => line != "…")]);
                typed++;
            }
        }

        Assert.Equal(page.Split("\n$ vcqueue ").Length - 1, typed);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await (_worker?.DisposeAsync() ?? ValueTask.CompletedTask);

    public void Dispose() => _folder.Dispose();

    private async Task TypeAsync(string command, string[] shown)
    {
        string[] arguments = [.. command.Replace("amqp://localhost", shared.Broker.Url, StringComparison.Ordinal).Split(' ').Skip(1)];
        Dictionary<string, string> environment = new() { ["VCQUEUE_URLS"] = _url, ["VCQUEUE_URL"] = _url };
        if (arguments[0] == "serve")
        {
            await DisposeAsync();
            _worker = VcQueueCli.Start(arguments, environment, _folder.Path);
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(_url) };
            await _worker.WaitUntilAsync(async () => await http.StatusOfAsync("/health/ready") == HttpStatusCode.OK, "the worker");
            return;
        }

        var result = await VcQueueCli.RunAsync(arguments, input: "", environment, _folder.Path);

        var isRejection = shown.Any(line => line.StartsWith("rejected", StringComparison.Ordinal));
        Assert.True(result.ExitCode == (isRejection ? 3 : 0), $"'{command}' gave {result}");
        Assert.True(shown.All(result.Output.Split('\n').Contains), $"'{command}' printed:\n{result.Output}");
    }

    [GeneratedRegex("```(?<language>[a-z]+)\n(?<text>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Blocks();

    [GeneratedRegex("Save this as `([^`]+)`")]
    private static partial Regex FileNames();
}
