using System.CommandLine;
using VcQueue.Core;
using Limits = VcQueue.Contracts.Limits;

namespace VcQueue.Cli;

/// <summary>The options that say how an engine decides.</summary>
/// <param name="defaultAlgorithm">The command's algorithm where none is chosen.</param>
internal sealed class EngineSettings(Algorithm? defaultAlgorithm = null)
{
    public static Setting<double?> MaxBenefit { get; } = Setting.Positive(
        "max-benefit",
        "M",
        "Count no benefit as more than M, so that one absurd offer cannot raise prices for good. [default: no cap]",
        Limits.Money);

    public static Setting<long?> Horizon { get; } = Setting.Whole(
        "horizon", "How many requests to expect in all, where none departs. Only adaptive uses it.", least: 1);

    public Setting<Algorithm> Choice { get; } = Setting.Choice(
        "algorithm", $"How requests are admitted; by default {defaultAlgorithm ?? Algorithm.Default}.", Algorithm.All);

    public void AddTo(Command command)
    {
        command.Add(Choice.Option);
        command.Add(MaxBenefit.Option);
        command.Add(Horizon.Option);
    }

    /// <param name="stored">A journal's options, which stand for those that are not given.</param>
    public EngineOptions Read(Arguments arguments, EngineOptions? stored = null) => (stored ?? new()) with
    {
        Algorithm = arguments.Get(Choice) ?? stored?.Algorithm ?? defaultAlgorithm ?? Algorithm.Default,
        MaxBenefit = arguments.Get(MaxBenefit) ?? stored?.MaxBenefit,
        Horizon = arguments.Get(Horizon) ?? stored?.Horizon,
    };
}
