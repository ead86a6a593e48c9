using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>A dual solution: a rate for each class of elements.</summary>
internal sealed class Tariff(Topology topology, ElementClasses classes, Rate[] rates)
{
    /// <summary>No less than all the clusters that the substrate holds at one time can cost together.</summary>
    public double SubstrateWorth => classes.All.Select((members, index) => members.Count * rates[index].WorthOf(members.Capacity)).Sum();

    /// <summary>Bandwidth is free, and compute costs what the request pays at which the denser ones have used it all.</summary>
    public static Tariff OfComputeAlone(OfflineProblem problem, ElementClasses classes)
    {
        var left = problem.Topology.Nodes.Sum(node => (double)node.Capacity);
        var price = 0.0;
        foreach (var request in problem.Requests.Where(each => each.IsStar).OrderByDescending(each => each.Benefit / UseOf(each)))
        {
            left -= UseOf(request);
            if (left < 0)
            {
                price = request.Benefit / UseOf(request);
                break;
            }
        }

        return new(problem.Topology, classes, [.. classes.All.Select(members => new LinearRate(members.IsNode ? price : 0))]);

        double UseOf(OfflineRequest request) => problem.StayOf(request) * request.Shape.Vms * request.Shape.Compute;
    }

    public Rate RateOf(int element) => rates[classes.Of(element)];

    /// <summary>No VM of that size costs less. Infinite if no node can hold one.</summary>
    public double LeastVmPrice(long compute) => classes.All
        .Select((members, index) => members.IsNode && members.Capacity >= compute ? rates[index].PriceOf(compute) : double.PositiveInfinity)
        .Min();

    public double PriceOf(Shape shape, Footprint footprint)
    {
        var price = 0.0;
        foreach (var (element, load) in footprint.Loads)
        {
            var size = topology.IsNode(element) ? shape.Compute : shape.Bandwidth;
            price += load / size * RateOf(element).PriceOf(size);
        }

        return price;
    }
}
