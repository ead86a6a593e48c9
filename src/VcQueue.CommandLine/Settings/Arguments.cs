using System.CommandLine;

namespace VcQueue.Cli;

/// <summary>The values of settings for one invocation.</summary>
/// <param name="parsed">The command line, which comes first.</param>
/// <param name="configuration">
/// If given, <c>--node-capacity</c> falls back to the variable <c>VCQUEUE_NODE_CAPACITY</c>, and then to what this returns
/// for the key <c>NodeCapacity</c>.
/// </param>
internal sealed class Arguments(ParseResult parsed, Func<string, string?>? configuration = null)
{
    /// <summary>The value, or null if it is set nowhere.</summary>
    public T? Get<T>(Setting<T> setting)
    {
        if (setting.Typed(parsed) is { } given)
        {
            return setting.Parse(given, setting.Option.Name);
        }

        if (configuration is null)
        {
            return default;
        }

        var variable = "VCQUEUE_" + setting.Name.ToUpperInvariant().Replace('-', '_');
        if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } inherited)
        {
            return setting.Parse(inherited, variable);
        }

        var key = string.Concat(setting.Name.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        return configuration(key) is { Length: > 0 } configured ? setting.Parse(configured, $"The setting {key}") : default;
    }
}
