using VcQueue.Core;
using VcQueue.Journal;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>A worker's topology and engine options. On an existing store, the journal supplies those that are left out.</summary>
internal static class SetupSettings
{
    public static SubstrateSetup Read(Arguments arguments, EngineSettings engine, string store, string substrate)
    {
        // The worker checks again when it opens the store. This look only lets its first log line and its labels be right.
        var stored = new Lazy<SubstrateSummary?>(() => Find(store, substrate));
        var options = engine.Read(arguments, arguments.Get(engine.Choice) is null ? stored.Value?.Options : null);
        var (topology, source) = ReadTopology(arguments, stored);
        return new SubstrateSetup(topology, options) { TopologySource = source, GivenOptions = own => engine.Read(arguments, own) };
    }

    private static (Topology, TopologySource) ReadTopology(Arguments arguments, Lazy<SubstrateSummary?> stored)
    {
        var source = File.Exists(TopologySettings.SourceOf(arguments)) ? TopologySource.File
            : arguments.Get(TopologySettings.Source) is null && TopologySettings.Read(arguments) == new TopologyOptions()
                ? TopologySource.Default
            : TopologySource.Exact;
        try
        {
            return (TopologySettings.Load(arguments), source);
        }
        catch (InputException fault) when (source == TopologySource.File && stored.Value is { IsFromEarlierRelease: true })
        {
            StandardError.Warn(
                $"{fault.Message} An earlier release read this file, and the topology that it stored holds. Leave out --topology.");
            return (TopologyLoader.Load(TopologySettings.DefaultSource), TopologySource.Default);
        }
    }

    private static SubstrateSummary? Find(string store, string substrate)
    {
        try
        {
            return JournalReader.Describe(store, substrate);
        }
        catch (JournalException)
        {
            // There is none yet, or the worker will wait for it or say what is wrong.
            return null;
        }
    }
}
