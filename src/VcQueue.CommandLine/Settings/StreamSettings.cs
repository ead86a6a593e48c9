using System.CommandLine;
using VcQueue.Core;
using VcQueue.Workloads;
using Limits = VcQueue.Contracts.Limits;

namespace VcQueue.Cli;

/// <summary>The options of a synthetic stream.</summary>
/// <param name="defaults">The command's stream where no option is given.</param>
internal sealed class StreamSettings(SyntheticWorkload defaults)
{
    private readonly Setting<string> _pattern = Setting.Choice(
        "pattern", $"What requests pay; by default {defaults.Pattern}. {VceSize.Name} is first calibrated on the topology.", PatternNames);

    private readonly Setting<long?> _count = Setting.Whole(
        "count", $"How many requests. [default: {(defaults.Count == long.MaxValue ? "no end" : defaults.Count)}]", least: 0);

    private readonly Setting<long?> _seed = Setting.Whole(
        "seed", $"Picks the stream; one seed always gives the same one. [default: {defaults.Seed}]", least: 0);

    private readonly Setting<double?> _meanDuration = Setting.Positive(
        "mean-duration",
        "SECONDS",
        $"Requests arrive one a second and stay this long on average. [default: {(object?)defaults.MeanDuration ?? "they stay for good"}]",
        Limits.Seconds);

    private readonly Setting<WholeRange?> _vms = Setting.Range("vms", "VMs in a request", defaults.Vms, Limits.Vms);
    private readonly Setting<WholeRange?> _bandwidth = Setting.Range("bandwidth", "Bandwidth of a VM", defaults.Bandwidth, Limits.Amount);
    private readonly Setting<WholeRange?> _compute = Setting.Range("compute", "Compute of a VM", defaults.Compute, Limits.Amount);

    private readonly Setting<string> _idPrefix = new(
        "id-prefix",
        "TEXT",
        "What each request's id starts with, before its index.",
        "at most 200 characters, none of them a control character",
        text => text.Length <= 200 && !text.Any(char.IsControl) ? text : null);

    public static IReadOnlyList<string> PatternNames { get; } = [.. BenefitPattern.All.Select(pattern => pattern.Name), VceSize.Name];

    public void AddTo(Command command)
    {
        command.Add(_pattern.Option);
        AddAllButPatternTo(command);
    }

    /// <summary>For a command that takes patterns in another way.</summary>
    public void AddAllButPatternTo(Command command)
    {
        Option[] options =
        [
            _count.Option, _seed.Option, _meanDuration.Option,
            _vms.Option, _bandwidth.Option, _compute.Option, _idPrefix.Option,
        ];
        Array.ForEach(options, command.Add);
    }

    /// <param name="topology">Called only for a pattern that depends on the topology.</param>
    public SyntheticWorkload Read(Arguments arguments, Func<Topology> topology) =>
        arguments.Get(_pattern) is { } name ? WithPattern(ReadAllButPattern(arguments), name, topology) : ReadAllButPattern(arguments);

    /// <param name="name">One of <see cref="PatternNames"/>.</param>
    public static SyntheticWorkload WithPattern(SyntheticWorkload stream, string name, Func<Topology> topology)
    {
        using var progress = new ProgressLine(() => $"calibrating {name}");
        return stream with { Pattern = BenefitPattern.Find(name) ?? VceSize.Calibrate(topology(), stream) };
    }

    public SyntheticWorkload ReadAllButPattern(Arguments arguments) => defaults with
    {
        Count = arguments.Get(_count) ?? defaults.Count,
        Seed = arguments.Get(_seed) ?? defaults.Seed,
        MeanDuration = arguments.Get(_meanDuration) ?? defaults.MeanDuration,
        Vms = arguments.Get(_vms) ?? defaults.Vms,
        Bandwidth = arguments.Get(_bandwidth) ?? defaults.Bandwidth,
        Compute = arguments.Get(_compute) ?? defaults.Compute,
        IdPrefix = arguments.Get(_idPrefix) ?? defaults.IdPrefix,
    };
}
