using BenchmarkDotNet.Attributes;
using Google.OrTools.Graph;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>One invocation is a whole stream for the engine, and the sampled states for OR-Tools. Neither times its set-up.</summary>
public class DecisionBenchmarks
{
    private Engine? _engine;
    private List<(PlainMethod Question, MinCostFlow Flow)> _flows = [];

    public static IEnumerable<Scenario> Chosen { get; set; } = Scenario.All;

    [ParamsSource(nameof(Chosen))]
    public Scenario Scenario { get; set; } = Scenario.All[0];

    [IterationSetup(Target = nameof(VcQueue))]
    public void StartEngine() => _engine = Trial.Of(Scenario).NewEngine();

    [Benchmark]
    public void VcQueue() => Trial.Of(Scenario).Run(_engine!);

    [GlobalSetup(Target = nameof(OrTools))]
    public void LoadFlows() => _flows = Trial.Of(Scenario).Questions.ConvertAll(question => (question, question.Load()));

    [Benchmark]
    public long OrTools() => _flows.Min(loaded => loaded.Question.Solve(loaded.Flow));

    [GlobalCleanup(Target = nameof(OrTools))]
    public void FreeFlows() => _flows.ForEach(loaded => loaded.Flow.Dispose());
}
