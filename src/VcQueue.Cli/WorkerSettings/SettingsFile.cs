using System.CommandLine;
using Microsoft.Extensions.Configuration;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>A JSON object of settings, whose keys are a command's options in any letter case, with or without their dashes.</summary>
internal static class SettingsFile
{
    public static Setting<string> Path { get; } = Setting.Text(
        "settings", "FILE", "A JSON object of settings, such as {\"Algorithm\": \"covce\"}. Options and VCQUEUE_ variables come first.");

    /// <summary>The command line, then the variables, then the file if one is named.</summary>
    public static Arguments Read(ParseResult parsed)
    {
        var values = new Arguments(parsed, _ => null).Get(Path) is { } path ? Load(path, parsed.CommandResult.Command) : [];
        return new Arguments(parsed, key => values.GetValueOrDefault(Plain(key)));
    }

    private static Dictionary<string, string> Load(string path, Command command)
    {
        var known = command.Options.Where(option => option != Path.Option).Select(option => Plain(option.Name)).ToHashSet();
        var values = new Dictionary<string, string>();
        foreach (var section in Parse(path).GetChildren())
        {
            var items = section.GetChildren().ToList();
            var problem = !known.Contains(Plain(section.Key)) ? $"is no setting. See 'vcqueue {command.Name} --help'"
                : items.Any(item => item.Value is null || !item.Key.All(char.IsAsciiDigit)) ? "must be a value or a list of values"
                : !values.TryAdd(Plain(section.Key), section.Value ?? string.Join(',', items.Select(item => item.Value))) ? "is given twice"
                : null;
            if (problem is not null)
            {
                throw new InputException($"{path}: '{section.Key}' {problem}.");
            }
        }

        return values;
    }

    private static IConfigurationRoot Parse(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            return new ConfigurationBuilder().AddJsonStream(file).Build();
        }
        catch (System.Text.Json.JsonException fault)
        {
            // The parser's own words may quote the text, which may be a secret.
            throw new InputException(path, (fault.LineNumber ?? 0) + 1, "This is not valid JSON.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or FormatException)
        {
            throw new InputException($"The settings file '{path}' cannot be read: {fault.Message}");
        }
    }

    private static string Plain(string key) => string.Concat(key.Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
