using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Carries out a plan in parallel. The results are always the same, unless a bound meets its time limit.</summary>
internal sealed class Experiment(ExperimentPlan plan)
{
    private int _runsDone;
    private int _boundsDone;

    public int RunsDone => _runsDone;

    public int BoundsDone => _boundsDone;

    public IReadOnlyList<ScenarioResult> CarryOut(CancellationToken interrupt)
    {
        List<ScenarioResult> results = [];
        List<Action> jobs = [];
        foreach (var scenario in plan.Scenarios)
        {
            var runs = new OrderedDictionary<Algorithm, Run[]>(
                plan.Algorithms.Select(algorithm => KeyValuePair.Create(algorithm, new Run[scenario.Streams.Count])));
            List<StreamBound> bounds = [];
            results.Add(new ScenarioResult(scenario, runs, bounds));

            // One job for all of a scenario's bounds, because each starts from the embeddings found for those before it.
            if (plan.BoundTimeLimit is { } limit)
            {
                jobs.Add(() => bounds.AddRange(BoundsOf(scenario, limit, interrupt)));
            }

            jobs.AddRange(
                from stream in scenario.Streams.Index()
                from algorithm in plan.Algorithms
                select (Action)(() =>
                {
                    var options = plan.Options with { Algorithm = algorithm };
                    runs[algorithm][stream.Index] = Run.Of(scenario.Topology, options, stream.Item.Commands(), interrupt);
                    Interlocked.Increment(ref _runsDone);
                }));
        }

        try
        {
            var threads = new ParallelOptions { MaxDegreeOfParallelism = plan.Threads, CancellationToken = interrupt };
            Parallel.ForEach(Partitioner.Create(jobs, EnumerablePartitionerOptions.NoBuffering), threads, job => job());
        }
        catch (AggregateException faults)
        {
            ExceptionDispatchInfo.Throw(faults.InnerExceptions[0]);
        }

        return results;
    }

    private StreamBound BoundOf(BoundSolver solver, Topology graph, StreamSource stream, Deadline deadline)
    {
        try
        {
            var problem = OfflineProblem.Of(graph, stream.Commands(), plan.Options);
            var bounds = solver.Solve(problem, deadline);
            return new StreamBound(Math.Min(bounds.Value, problem.TotalBenefit), bounds.Solved) { Caveat = problem.Caveat };
        }
        catch (UnboundableException refusal)
        {
            return new StreamBound(null, Solved: false, refusal.Message);
        }
    }

    private IEnumerable<StreamBound> BoundsOf(Scenario scenario, TimeSpan limit, CancellationToken interrupt)
    {
        var graph = RoutedTopology.GraphOf(scenario.Topology, plan.Options);
        var solver = new BoundSolver(graph);
        foreach (var stream in scenario.Streams)
        {
            interrupt.ThrowIfCancellationRequested();
            yield return BoundOf(solver, graph, stream, new Deadline(limit, interrupt));
            Interlocked.Increment(ref _boundsDone);
        }
    }
}
