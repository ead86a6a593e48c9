using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>A dual solution of the server relaxation: a price for each share of a server, and what room is worth at those prices.</summary>
internal sealed class ServerTariff(ServerKind[] kinds, IReadOnlyDictionary<Share, double> prices)
{
    private readonly Dictionary<Share, double> _raised = [];

    /// <summary>One for each kind of server.</summary>
    public IReadOnlyList<ServerKnapsack> Knapsacks { get; } = Array.ConvertAll(kinds, kind => new ServerKnapsack(kind, prices));

    public IReadOnlyList<ServerKind> Kinds => kinds;

    public double SubstrateWorth => kinds.Select((kind, index) => kind.Count * Knapsacks[index].WorthOf(kind.Capacity)).Sum();

    /// <summary>
    /// The worth of the least room that the share takes. That is no less than its own price, and still safe: the worths of
    /// the parts of a server add up to no more than the worth of the whole. Infinite if no server can hold it.
    /// </summary>
    public double PriceOf(Share share)
    {
        if (!_raised.TryGetValue(share, out var price))
        {
            _raised[share] = price = kinds.SelectMany((kind, index) => share.LoadsWithin(kind.Capacity).Select(Knapsacks[index].WorthOf))
                .DefaultIfEmpty(double.PositiveInfinity).Min();
        }

        return price;
    }

    /// <summary>The price of a cluster that has so many VMs on the node of its switch.</summary>
    public double PriceOf(Shape shape, int localVms) =>
        (localVms > 0 ? PriceOf(Share.OfSwitch(shape, localVms)) : 0)
        + (localVms < shape.Vms ? (shape.Vms - localVms) * PriceOf(Share.OfRemoteVm(shape)) : 0);

    /// <summary>The number of VMs beside the switch at which the shape costs least, and that price.</summary>
    public (int LocalVms, double Price) Cheapest(Shape shape)
    {
        var most = Math.Min(shape.Vms, kinds.Max(kind => kind.Capacity.Compute) / shape.Compute);
        var best = (LocalVms: 0, Price: PriceOf(shape, 0));
        for (var local = 1; local <= most; local++)
        {
            best = PriceOf(shape, local) is var price && price < best.Price ? (local, price) : best;
        }

        return best;
    }
}
