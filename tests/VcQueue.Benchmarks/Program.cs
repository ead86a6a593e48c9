using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using VcQueue.Benchmarks;

var chosen = Scenario.All.Where(scenario => args.Length == 0 || args.Any(scenario.Name.Contains)).ToList();
if (chosen.Count == 0)
{
    Console.Error.WriteLine($"Arguments are parts of these names, and none matched:\n{string.Join('\n', Scenario.All)}");
    return 2;
}

// The engine is measured as a worker that has been running is: fully compiled.
var warmUntil = DateTime.UtcNow.AddSeconds(5);
while (DateTime.UtcNow < warmUntil)
{
    foreach (var trial in Scenario.All.Where(scenario => scenario.Group is "thesis" or "steady").Select(Trial.Of))
    {
        trial.Run(trial.NewEngine());
    }
}

var job = Job.Default.WithStrategy(RunStrategy.Monitoring).WithWarmupCount(0).WithIterationCount(3)
    .WithToolchain(new InProcessEmitToolchain(TimeSpan.FromMinutes(30), logOutput: false));
var config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithOptions(ConfigOptions.DisableLogFile);
Console.WriteLine("| scenario | fill | accepted | mean µs | ± | p99 µs | OR-Tools ms | ratio | bytes allocated | bytes kept |");
Console.WriteLine("| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: |");
foreach (var scenario in chosen)
{
    var trial = Trial.Of(scenario);
    DecisionBenchmarks.Chosen = [scenario];
    var nanoseconds = BenchmarkRunner.Run<DecisionBenchmarks>(config).Reports.ToDictionary(
        report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
        report => report.ResultStatistics ?? throw new InvalidOperationException($"{report.BenchmarkCase.DisplayInfo} failed."));
    var ours = nanoseconds[nameof(DecisionBenchmarks.VcQueue)];
    var (mean, spread) = (ours.Mean / scenario.Timed, ours.StandardDeviation / ours.Mean);
    var plain = nanoseconds[nameof(DecisionBenchmarks.OrTools)].Mean / trial.Questions.Sum(question => question.Share);
    var (allocated, kept) = trial.MeasureAllocation();
    Console.WriteLine(
        $"| {scenario} | {trial.Fill:0%} | {trial.AcceptedShare:0%} | {mean / 1e3:N1} | {spread:0%} | {trial.P99Seconds * 1e6:N0} "
        + $"| {plain / 1e6:N1} | {plain / mean:N0} | {allocated:N0} | {kept:N0} |");
}

return 0;
