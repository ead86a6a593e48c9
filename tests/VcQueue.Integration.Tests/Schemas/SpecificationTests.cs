using Json.Schema;

namespace VcQueue.Integration.Tests;

public sealed class SpecificationTests
{
    [Theory]
    [InlineData("common.schema.json")]
    [InlineData("command.schema.json")]
    [InlineData("event.schema.json")]
    [InlineData("topology.schema.json")]
    public void Schema_IsValidDraft7(string file) => Documents.AssertAllows(MetaSchemas.Draft7, Documents.Read(file));

    [Theory]
    [InlineData("asyncapi")]
    [InlineData("openapi")]
    public async Task Document_FitsItsSpecification_AndStatesTheVersionOfTheProduct(string kind)
    {
        await using var fetch = ChildProcess.Start("sh", [Documents.PathOf("get-specifications")]);
        var directory = (await fetch.CompleteAsync()).RequireSuccess().Trim();
        var text = await File.ReadAllTextAsync(Path.Combine(directory, $"{kind}.json"));

        // JsonSchema.Net 8 throws on a slash in the pattern of a property's name, so it is spelt another way.
        var specification = JsonSchema.FromText(text.Replace("\"^/\"", "\"^\\\\x2F\""), new BuildOptions { SchemaRegistry = new() });
        var document = Documents.Read($"{kind}.yaml");

        Documents.AssertAllows(specification, document);
        Assert.Equal(typeof(Contracts.Command).Assembly.GetName().Version!.ToString(3), (string?)document["info"]!["version"]);

        document["info"]!["misspelt"] = true;
        Assert.False(specification.Allows(document));
    }
}
