using System.CommandLine;
using VcQueue.Cli;
using VcQueue.Core;
using VcQueue.Workloads;
using RequestCluster = VcQueue.Contracts.RequestCluster;

namespace VcQueue.Lab;

/// <summary>The options that say what an experiment runs. With none, it is the thesis's whole evaluation.</summary>
internal sealed class PlanSettings
{
    private const int DefaultStreams = 15;
    private const double DefaultBoundSeconds = 30;
    private const long MostRequests = 10_000_000;

    public static readonly string[] ThesisTopologies = ["fat-tree:12", "mdcube:12,1,4"];
    private static readonly Setting<string> PatternChoice = Setting.Choice("pattern", "What requests pay.", StreamSettings.PatternNames);
    private static readonly Setting<Algorithm> AlgorithmChoice = Setting.Choice("algorithm", "An algorithm to run.", Algorithm.All);

    private readonly Argument<string[]> _files = new("files")
    {
        Description = $"Your own streams, in place of generated ones. {CommandFileSettings.FileHelp}",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string[]> _topologies = new("--topology")
    {
        Description = $"{TopologySettings.SourceHelp} May be repeated. [default: {string.Join(" and ", ThesisTopologies)}]",
        HelpName = "TOPOLOGY",
    };

    private readonly Option<string[]> _patterns = Several(PatternChoice);
    private readonly Option<string[]> _algorithms = Several(AlgorithmChoice);
    private readonly StreamSettings _stream = new(new SyntheticWorkload());
    private readonly Option<bool> _noBound = new("--no-bound") { Description = "Leave out the offline bounds." };
    private readonly Setting<long?> _threads = Setting.Whole("threads", "How many runs at a time. [default: one for each core]", 1, 512);

    private readonly Setting<long?> _streams = Setting.Whole(
        "streams", $"How many streams of each pattern, with seeds counting up from --seed. [default: {DefaultStreams}]", 1, 10_000);

    private readonly Setting<double?> _boundTimeLimit = Setting.Positive(
        "bound-time-limit", "SECONDS", $"For the offline bound of each stream. [default: {DefaultBoundSeconds}]", 1e6);

    private Option[] _generatorOptions = [];

    public void AddTo(Command command)
    {
        command.Add(_files);
        command.Add(_topologies);
        command.Add(_algorithms);
        var others = command.Options.Count;
        command.Add(_patterns);
        command.Add(_streams.Option);
        _stream.AddAllButPatternTo(command);
        _generatorOptions = [.. command.Options.Skip(others)];
        command.Add(EngineSettings.MaxBenefit.Option);
        command.Add(EngineSettings.Horizon.Option);
        EngineSettings.AddRoutingTo(command);
        command.Add(_threads.Option);
        command.Add(_boundTimeLimit.Option);
        command.Add(_noBound);
        TopologySettings.AddReadingTo(command);
        CommandFileSettings.AddTo(command);
    }

    public ExperimentPlan Read(ParseResult parsed)
    {
        var arguments = new Arguments(parsed);
        var plan = new ExperimentPlan([], Chosen(parsed, _algorithms, AlgorithmChoice, Algorithm.All))
        {
            Options = EngineSettings.ReadRouting(
                arguments,
                new() { MaxBenefit = arguments.Get(EngineSettings.MaxBenefit), Horizon = arguments.Get(EngineSettings.Horizon) }),
            BoundTimeLimit = parsed.GetValue(_noBound) ? null : TimeSpan.FromSeconds(arguments.Get(_boundTimeLimit) ?? DefaultBoundSeconds),
            Threads = (int)(arguments.Get(_threads) ?? Environment.ProcessorCount),
        };
        var topologies = (parsed.GetValue(_topologies) is [_, ..] sources ? sources : ThesisTopologies).Distinct()
            .Select(source => (Name: source, Graph: TopologySettings.Load(arguments, source))).ToList();
        topologies.ForEach(topology => RoutedTopology.GraphOf(topology.Graph, plan.Options));
        return plan with
        {
            Scenarios = parsed.GetValue(_files) is [_, ..] paths
                ? [.. OfFiles(parsed, topologies, paths)]
                : [.. Generated(parsed, topologies)],
        };
    }

    private static Option<string[]> Several<T>(Setting<T> one) => new(one.Option.Name)
    {
        Description = $"{one.Option.Description} May be repeated, or a list with commas. [default: all]",
        HelpName = one.Option.HelpName,
    };

    private static IReadOnlyList<T> Chosen<T>(ParseResult parsed, Option<string[]> option, Setting<T> one, IReadOnlyList<T> all) =>
        parsed.GetValue(option) is [_, ..] given
            ? [.. given.SelectMany(list => list.Split(',')).Select(name => one.Parse(name, option.Name)).Distinct()]
            : all;

    private IEnumerable<Scenario> OfFiles(ParseResult parsed, List<(string Name, Topology Graph)> topologies, string[] paths)
    {
        if (Array.Find(_generatorOptions, option => parsed.GetResult(option) is { Implicit: false }) is { } misplaced)
        {
            throw new InputException($"{misplaced.Name} is for generated streams, and cannot be used with the file '{paths[0]}'.");
        }

        var files = paths.Distinct().Select(path => (Path: path, Commands: StreamFile.Read(new Arguments(parsed), path))).ToList();
        if (files.Find(file => !file.Commands.OfType<RequestCluster>().Any()) is { Path: { } empty })
        {
            throw new InputException($"{empty} has no request.");
        }

        return from topology in topologies
               from file in files
               select new Scenario(topology.Name, topology.Graph, file.Path, [new StreamSource(null, () => file.Commands)]);
    }

    private IEnumerable<Scenario> Generated(ParseResult parsed, List<(string Name, Topology Graph)> topologies)
    {
        var arguments = new Arguments(parsed);
        var (first, streams) = (_stream.ReadAllButPattern(arguments), (int)(arguments.Get(_streams) ?? DefaultStreams));
        if (first.Count is < 1 or > MostRequests)
        {
            throw new InputException($"--count must be from 1 to {MostRequests} in an experiment, but is {first.Count}.");
        }

        var patterns = Chosen(parsed, _patterns, PatternChoice, StreamSettings.PatternNames);
        return from topology in topologies
               from pattern in patterns
               let stream = StreamSettings.WithPattern(
                   first, pattern, () => topology.Graph, EngineSettings.ReadRouting(arguments, new()))
               let sources = Enumerable.Range(0, streams).Select(index => Seeded(stream, index))
               select new Scenario(topology.Name, topology.Graph, pattern, [.. sources]);

        static StreamSource Seeded(SyntheticWorkload first, int index) =>
            new(first.Seed + index, () => [.. (first with { Seed = first.Seed + index }).Requests()]);
    }
}
