using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>How one stream of pods was packed.</summary>
/// <param name="Allocated">The share of the GPUs, in percent.</param>
/// <param name="MicrosecondsPerPod">Of the process's CPU time, so that a busy machine hardly changes it. The checks are included.</param>
internal readonly record struct Packed(double Allocated, double MicrosecondsPerPod);

/// <summary>
/// The method of FGD (Weng et al., USENIX ATC 2023): pods in random order ask for 130% of the GPUs, and none leaves. Each is a
/// request with no benefit and no bandwidth, to an engine that is told nothing in advance.
/// </summary>
internal sealed class PackingTrial(IReadOnlyList<GpuNode> nodes)
{
    private const double Demand = 1.3;
    private const int MostPods = 1_000_000;
    private const string Memory = "memory";
    private const string Gpu = "gpu";
    private const string Model = "model";
    private const string Host = "host";
    private const string Switch = "switch";

    private readonly long _gpu = nodes.Sum(node => node.Gpus * OpenbFiles.WholeGpu);

    private readonly Topology _topology = new(
        [.. nodes.Select(NodeOf), new Node(Switch, 0)],
        [.. nodes.Select((_, index) => new Link($"l{index}", IdOf(index), Switch, 1))]);

    /// <summary>The list shuffled, then cut short or lengthened by random draws from it, as far as it stays within the demand.</summary>
    public List<Pod> StreamOf(IReadOnlyList<Pod> list, long seed)
    {
        var (random, shuffled) = (new SeededRandom(seed), list.ToArray());
        for (var last = shuffled.Length - 1; last > 0; last--)
        {
            var other = random.Between(0, last);
            (shuffled[last], shuffled[other]) = (shuffled[other], shuffled[last]);
        }

        var asked = 0L;
        var draws = Enumerable.Range(0, MostPods).Select(_ => shuffled[random.Between(0, shuffled.Length - 1)]);
        var stream = shuffled.Concat(draws).TakeWhile(pod => (asked += pod.Gpu) <= Demand * _gpu).ToList();
        return stream.Count < MostPods
            ? stream
            : throw new InputException($"It would take over {MostPods:N0} of these pods to ask for {Demand:P0} of the GPUs.");
    }

    public Packed Pack(List<Pod> pods, Algorithm algorithm, CancellationToken interrupt) =>
        Pack(pods, algorithm, (_, _) => null, interrupt);

    /// <summary>
    /// Best fit is no algorithm of the engine, so each request names its node: the one with the least CPU and GPU left, each as a
    /// share of the largest node's.
    /// </summary>
    public Packed PackBestFit(List<Pod> pods, CancellationToken interrupt)
    {
        double cpu = Math.Max(1, nodes.Max(node => node.Cpu)), gpu = nodes.Max(node => node.Gpus) * OpenbFiles.WholeGpu;
        return Pack(pods, Algorithm.Greedy, Tightest, interrupt);

        int? Tightest(Pod pod, NodeRoom[] rooms)
        {
            (int? Node, double Left) best = (null, double.PositiveInfinity);
            for (var node = 0; node < rooms.Length; node++)
            {
                if ((rooms[node].Cpu / cpu) + (rooms[node].Gpu / gpu) is var left && left < best.Left && rooms[node].Holds(pod))
                {
                    best = (node, left);
                }
            }

            return best.Node;
        }
    }

    private Packed Pack(List<Pod> pods, Algorithm algorithm, Func<Pod, NodeRoom[], int?> choose, CancellationToken interrupt)
    {
        var engine = new Engine(_topology, new EngineOptions { Algorithm = algorithm });
        NodeRoom[] rooms = [.. nodes.Select(node => new NodeRoom(node))];
        var start = Environment.CpuUsage.TotalTime;
        foreach (var (index, pod) in pods.Index())
        {
            interrupt.ThrowIfCancellationRequested();
            var answer = engine.Apply(RequestOf(index, pod, choose(pod, rooms)), 0).Entry.Answer;
            if (answer is Accepted { Embedding.Placements: [var placement] })
            {
                rooms[_topology.FindNode(placement.Node)!.Value].Take(pod, placement.Devices?.GetValueOrDefault(Gpu) ?? []);
            }
            else if (Array.Exists(rooms, room => room.Holds(pod)))
            {
                throw new InvalidDataException($"{pod} fits, but was answered with {answer}. This is a bug in VcQueue.");
            }
        }

        var spent = Environment.CpuUsage.TotalTime - start;
        return new(100 - (100.0 * rooms.Sum(room => room.Gpu) / _gpu), spent.TotalMicroseconds / Math.Max(1, pods.Count));
    }

    private static string IdOf(int node) => $"n{node}";

    private static Node NodeOf(GpuNode node, int index) => new(IdOf(index), node.Cpu)
    {
        Resources = new Dictionary<string, long> { [Memory] = node.Memory, [Gpu] = node.Gpus * OpenbFiles.WholeGpu },
        Devices = new Dictionary<string, int> { [Gpu] = node.Gpus },
        Labels = new Dictionary<string, string> { [Model] = node.Model, [Host] = IdOf(index) },
    };

    private static RequestCluster RequestOf(int index, Pod pod, int? node) => new($"p{index}", Vms: 1, Bandwidth: 0, pod.Cpu, Benefit: 0)
    {
        NoBenefit = true,
        Resources = new Dictionary<string, long> { [Memory] = pod.Memory, [Gpu] = pod.Gpu },
        Selector = node is { } chosen ? new Dictionary<string, LabelValues> { [Host] = IdOf(chosen) }
            : pod.Models is { } models ? new Dictionary<string, LabelValues> { [Model] = models }
            : null,
    };
}
