using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

/// <summary>Each way to get the product, taken as a user would, outside the checkout.</summary>
public sealed class InstallTests(FreshClone clone) : IClassFixture<FreshClone>
{
    [Fact]
    public Task Demo_FromAFreshClone_DecidesAndServesItsPage() =>
        AssertDemoRunsAsync(clone.Checkout, VcQueueCli.Host, "run", "-c", "Release", "--project", "src/VcQueue.Cli", "--");

    [Fact]
    public async Task Demo_FromTheInstalledTool_DecidesAndServesItsPage()
    {
        using var elsewhere = new TempDirectory();

        await AssertDemoRunsAsync(elsewhere.Path, await clone.InstallAsync("vcqueue"));

        Assert.Empty(Directory.GetFileSystemEntries(elsewhere.Path));
    }

    [Fact]
    public async Task Lab_FromTheInstalledTool_SolvesAndPlots()
    {
        var lab = await clone.InstallAsync("vcqueue-lab");
        using var elsewhere = new TempDirectory();

        // Each request takes every server, so the better one is the optimum.
        File.WriteAllText(elsewhere.File("requests.jsonl"), """
            {"requestId":"a","vms":16,"bandwidth":1,"compute":20,"benefit":5}
            {"requestId":"b","vms":16,"bandwidth":1,"compute":20,"benefit":7}
            """);
        var bound = await Tool.TryAsync(lab, ["bound", "--topology", "fat-tree:4", "requests.jsonl"], elsewhere.Path, Dotnet.Environment);

        Assert.Equal(7, (double)JsonNode.Parse(bound.RequireSuccess())!.At("upperBound"), tolerance: 0.01);

        string[] experiment = ["experiment", "--topology", "fat-tree:4", "--algorithm", "greedy", "--no-bound", "requests.jsonl"];
        (await Tool.TryAsync(lab, experiment, elsewhere.Path, Dotnet.Environment)).RequireSuccess();
        Assert.NotEmpty(Directory.GetFiles(elsewhere.File("evaluation/plots"), "*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("VcQueue.Contracts")]
    [InlineData("VcQueue.Core")]
    public async Task ReadmeProgram_BuiltAgainstThePackage_PrintsWhatTheReadmeSays(string package)
    {
        await clone.PackAsync();
        using var project = new TempDirectory();
        var blocks = Regex.Matches(ReadFromPackage(package, "README.md"), "```(?:csharp|text)\n(.*?)```", RegexOptions.Singleline);
        File.WriteAllText(project.File("Program.cs"), blocks[0].Groups[1].Value);

        // With a package folder of its own, so that no earlier build of this version is used, and this one is not left behind.
        File.WriteAllText(project.File("Sample.csproj"), $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <RestoreSources>{clone.Feed}</RestoreSources>
                <RestorePackagesPath>obj/packages</RestorePackagesPath>
                <UseAppHost>false</UseAppHost>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="{package}" Version="{Repository.Version}" />
              </ItemGroup>
            </Project>
            """);

        Assert.Equal(blocks[1].Groups[1].Value, await Dotnet.RunAsync(project.Path, "run"));
        Assert.Contains($"<member name=\"T:{package}.", ReadFromPackage(package, $"lib/net10.0/{package}.xml"));
    }

    [Fact]
    public async Task Packages_AreFour_EachWithItsLicenceAndReadme()
    {
        await clone.PackAsync();
        string[] packages = ["VcQueue.Contracts", "VcQueue.Core", "vcqueue", "vcqueue-lab"];

        Assert.Equivalent(packages.Select(PathOf), Directory.GetFiles(clone.Feed), strict: true);
        Assert.All(packages, package =>
        {
            Assert.Contains("""<license type="expression">Apache-2.0</license>""", ReadFromPackage(package, $"{package}.nuspec"));
            Assert.Equal(Repository.Read("LICENSE"), ReadFromPackage(package, "LICENSE"));
            Assert.StartsWith($"# {package}\n", ReadFromPackage(package, "README.md"));
        });
        Assert.Contains(
            $"\"VcQueue.Contracts\" version=\"[{Repository.Version}]\"", ReadFromPackage("VcQueue.Core", "VcQueue.Core.nuspec"));
    }

    [Fact]
    public async Task Image_ByItsOwnPublishAndEntryPoint_ServesAndWritesOnlyToItsVolume()
    {
        using var image = new TempDirectory();
        await clone.PublishAsync(image.File("app"));
        await using var container = new Sandbox { EntryPoint = [image.Path + Dockerfile.EntryPoint.Single()] };

        // The image itself must neither hold a token nor waive it.
        Assert.Equal(["VCQUEUE_URLS"], container.Settings.Keys);
        container.Settings["VCQUEUE_TOKEN"] = "t0ken";
        container.Http.DefaultRequestHeaders.Authorization = new("Bearer", "t0ken");
        var worker = await container.ServeAsync(Dockerfile.DefaultArguments);
        Assert.Equal("accepted", (await container.Http.RequestAsync("r1")).Text("type"));
        Assert.Equal(HttpStatusCode.OK, await container.Http.StatusOfAsync("/"));
        Assert.Equal(0, await worker.TerminateAsync());

        Assert.Contains("1 live clusters", (await container.Start(["journal", "verify"]).CompleteAsync()).RequireSuccess());
        Assert.All(container.Files(), file => Assert.StartsWith("/data/", file));
    }

    private static async Task AssertDemoRunsAsync(string directory, params string[] command)
    {
        var port = Ports.Free();
        using var http = Api.Connect(port);
        await using var demo = ChildProcess.Start(
            command[0], [.. command[1..], "demo", "--urls", $"http://127.0.0.1:{port}"], Dotnet.Environment, directory);

        await Wait.UntilAsync(
            () => demo.HasExited || demo.Error.Contains("Dashboard", StringComparison.Ordinal), "the demo", Tool.Deadline);
        await demo.WaitUntilAsync(async () => await http.StatusOfAsync("/health/ready") == HttpStatusCode.OK, "the demo to be ready");
        await demo.WaitUntilAsync(
            async () => (await http.GetJsonAsync("/v1/events")).AsArray().Any(item => item!.Text("type") == "accepted"), "a cluster");

        Assert.Contains("<html", await http.GetStringAsync("/"));
        Assert.Equal(0, await demo.TerminateAsync());
    }

    private string PathOf(string package) => Path.Combine(clone.Feed, $"{package}.{Repository.Version}.nupkg");

    private string ReadFromPackage(string package, string file)
    {
        using var archive = ZipFile.OpenRead(PathOf(package));
        using var reader = new StreamReader(Assert.Single(archive.Entries, entry => entry.FullName == file).Open());
        return reader.ReadToEnd();
    }
}
