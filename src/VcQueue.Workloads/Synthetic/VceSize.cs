using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>
/// The pattern in which a request pays for the size of its embedding: q·(N·C / Vt)² + (φ / Et)². Vt and Et are the total
/// capacities of the nodes and the links, q is Et / Vt, and φ is the mean link load that <c>greedy</c> reserves for the shape.
/// Benefits are scaled to whole numbers from 1 to 1000.
/// </summary>
public sealed class VceSize
{
    /// <summary>The pattern's name on the command line.</summary>
    public const string Name = "vcesize";

    private const int Streams = 100;
    private const int StreamLength = 6400;
    private const double Highest = 1000;

    // Far from the seeds that people type, so that no stream is priced by its own embeddings.
    private const long FirstSeed = 1L << 62;

    private readonly Dictionary<Shape, double> _linkLoads;
    private readonly SyntheticWorkload _shapes;
    private readonly double _nodeCapacity;
    private readonly double _linkCapacity;

    private VceSize(Topology topology, SyntheticWorkload shapes, Dictionary<Shape, double> linkLoads)
    {
        (_shapes, _linkLoads) = (shapes, linkLoads);
        _nodeCapacity = topology.Nodes.Sum(node => (double)node.Capacity);
        _linkCapacity = Math.Max(1, topology.Links.Sum(link => (double)link.Capacity));
    }

    /// <summary>Measures φ by running <c>greedy</c> on 100 streams of 6,400 requests, on all cores. It is deterministic.</summary>
    /// <param name="topology">The substrate.</param>
    /// <param name="shapes">Gives the ranges of VMs, bandwidth and compute; nothing else of it is read.</param>
    /// <exception cref="InputException">No request of those sizes fits the topology.</exception>
    public static BenefitPattern Calibrate(Topology topology, SyntheticWorkload shapes) => Calibrate(topology, shapes, new());

    /// <summary>The same under the routing of <paramref name="engine"/>.</summary>
    public static BenefitPattern Calibrate(Topology topology, SyntheticWorkload shapes, EngineOptions engine)
    {
        var greedy = new EngineOptions { Algorithm = Algorithm.Greedy, Routing = engine.Routing, NoTransit = engine.NoTransit };

        // A fabric that the routing refuses is reported from here, and not from inside the parallel loop.
        _ = new Engine(topology, greedy);
        var calibration =
            new SyntheticWorkload { Count = StreamLength, Vms = shapes.Vms, Bandwidth = shapes.Bandwidth, Compute = shapes.Compute };
        var linkLoads = Enumerable.Range(0, Streams).AsParallel().AsOrdered()
            .Select(stream => LinkLoadsOf(new Engine(topology, greedy), calibration with { Seed = FirstSeed + stream }))
            .AsSequential().SelectMany(loads => loads)
            .GroupBy(load => load.Shape, load => load.LinkLoad)
            .ToDictionary(loads => loads.Key, loads => loads.Average());
        return linkLoads.Count > 0
            ? new VceSize(topology, shapes, linkLoads).ToPattern()
            : throw new InputException($"The pattern {Name} cannot be calibrated: no request of these sizes fits the topology.");
    }

    private static List<(Shape Shape, double LinkLoad)> LinkLoadsOf(Engine engine, SyntheticWorkload stream)
    {
        List<(Shape, double)> loads = [];
        List<Shape> tooLarge = [];
        foreach (var request in stream.Requests())
        {
            // Nothing departs, so a shape that was rejected rules out every larger one for good.
            var shape = new Shape(request.Vms, request.Bandwidth, request.Compute);
            if (tooLarge.Exists(known => known.Vms <= shape.Vms && known.Bandwidth <= shape.Bandwidth && known.Compute <= shape.Compute))
            {
                continue;
            }

            switch (engine.Apply(request, 0).Entry.Events[0])
            {
                case Accepted accepted:
                    loads.Add((shape, accepted.Embedding.Links.Sum(link => (double)link.Bandwidth)));
                    break;
                case Rejected:
                    tooLarge.Add(shape);
                    break;
            }
        }

        return loads;
    }

    private static double Square(double value) => value * value;

    private BenefitPattern ToPattern()
    {
        var largest = new Shape((int)_shapes.Vms.Most, _shapes.Bandwidth.Most, _shapes.Compute.Most);
        var scale = Highest / _linkLoads.Keys.Append(largest).Max(SizeOf);
        return new(
            Name, request => Math.Clamp(Math.Round(scale * SizeOf(new(request.Vms, request.Bandwidth, request.Compute))), 1, Highest));
    }

    private double SizeOf(Shape shape) =>
        (_linkCapacity / _nodeCapacity * Square(shape.Vms * (double)shape.Compute / _nodeCapacity))
        + Square(LinkLoadOf(shape) / _linkCapacity);

    // A shape that greedy never embedded takes φ from the nearest that it did, each dimension measured by its range.
    private double LinkLoadOf(Shape shape) => _linkLoads.TryGetValue(shape, out var measured)
        ? measured
        : _linkLoads.MinBy(known => Apart(known.Key.Vms, shape.Vms, _shapes.Vms)
            + Apart(known.Key.Bandwidth, shape.Bandwidth, _shapes.Bandwidth)
            + Apart(known.Key.Compute, shape.Compute, _shapes.Compute)).Value;

    private static double Apart(long left, long right, WholeRange range) => Square((left - right) / (range.Most - range.Least + 1.0));
}
