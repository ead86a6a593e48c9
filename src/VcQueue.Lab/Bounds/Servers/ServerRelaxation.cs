using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// A second relaxation, which sees what prices on single elements cannot: a server whose compute is used up strands its
/// links, and one whose links are used up strands its compute. It fills each server together with its own links, exactly,
/// and takes the rest of the network as free. It is solved by column generation too, with a knapsack pricing the columns.
/// </summary>
internal sealed class ServerRelaxation(Topology topology)
{
    private const double MostStates = 200_000;
    private const double MostStatesOfKind = 40_000;
    private const int FillingsPerRound = 200;
    private const double Tolerance = 0.001;

    private readonly ServerKind[] _kinds = ServerKind.Of(topology);

    /// <summary>Whether the capacities are small and alike enough for the knapsacks.</summary>
    public bool Applies =>
        _kinds.Length > 0 && _kinds.Sum(kind => kind.States) <= MostStates && _kinds.All(kind => kind.States <= MostStatesOfKind);

    /// <param name="network">The bound from the network relaxation. Its prices are the start, and it knows shapes that fit nowhere.</param>
    /// <returns>The least bound found, and whether the relaxation was solved.</returns>
    public (UpperBound<ServerTariff> Bound, bool Solved) Solve(
        ShapeDemand[] demands, UpperBound<Tariff> network, Deadline deadline, Action<double>? improved)
    {
        var fitting = Array.FindAll(demands, demand => double.IsFinite(network.Floors[demand.Shape]));
        var centre = StartingPrices(fitting, network.Tariff);
        var best = BoundOf(fitting, new ServerTariff(_kinds, centre));
        improved?.Invoke(best.Value);
        using var master = new ServerMaster(_kinds, fitting);
        AddClusters(master, fitting, best.Tariff, 0.9);
        while (!deadline.HasPassed && master.Solve(deadline) is var (profit, prices, worths))
        {
            // The master's prices swing widely, and columns found halfway to the best prices so far do more good.
            // Only where that finds none are the master's own prices tried.
            if (best.Value <= profit * (1 + Tolerance) || (AddColumns(0.5) == 0 && AddColumns(0) == 0))
            {
                return (best, true);
            }

            int AddColumns(double towardsBest)
            {
                var tried = centre.ToDictionary(
                    share => share.Key, share => double.Lerp(prices.GetValueOrDefault(share.Key), share.Value, towardsBest));
                var bound = BoundOf(fitting, new ServerTariff(_kinds, tried));
                if (bound.Value < best.Value)
                {
                    (best, centre) = (bound, tried.Keys.ToDictionary(share => share, bound.Tariff.PriceOf));
                    improved?.Invoke(best.Value);
                }

                return AddFillings(master, bound.Tariff, prices, worths) + AddClusters(master, fitting, bound.Tariff, 1);
            }
        }

        return (best, false);
    }

    private static UpperBound<ServerTariff> BoundOf(ShapeDemand[] demands, ServerTariff tariff) =>
        UpperBound.Of(
            demands,
            tariff,
            tariff.SubstrateWorth,
            demands.ToDictionary(demand => demand.Shape, demand => tariff.Cheapest(demand.Shape).Price));

    private static int AddClusters(ServerMaster master, ShapeDemand[] demands, ServerTariff tariff, double discount) => demands.Count(
        demand => tariff.Cheapest(demand.Shape) is var (local, price)
            && price * discount < demand.ChokePrice
            && master.AddCluster(demand, local));

    // What the network relaxation charges for each share on the largest server.
    private Dictionary<Share, double> StartingPrices(ShapeDemand[] demands, Tariff network)
    {
        var server = Enumerable.Range(0, topology.Nodes.Count).MaxBy(topology.CapacityOf);
        var (capacity, computeRate) = (topology.CapacityOf(server), network.RateOf(server));
        var laneRate = Incidence.Of(topology)[server] is [var link, ..] ? network.RateOf(link) : new LinearRate(0);
        return demands.Select(demand => demand.Shape)
            .SelectMany(shape => Enumerable.Range(1, (int)Math.Min(shape.Vms, capacity / shape.Compute))
                .Select(local => Share.OfSwitch(shape, local)).Append(Share.OfRemoteVm(shape)))
            .Distinct().Where(share => _kinds.Any(kind => share.LoadsWithin(kind.Capacity).Any()))
            .ToDictionary(share => share, share => ComputePrice(share.Compute) + (share.Lanes * laneRate.PriceOf(share.Bandwidth)));

        double ComputePrice(long compute) => Math.Max(computeRate.WorthOf(capacity) * compute / capacity, computeRate.PriceOf(compute));
    }

    // For each share, the best filling that contains it; of those that the master would gain from, the most promising.
    private int AddFillings(ServerMaster master, ServerTariff tariff, Dictionary<Share, double> prices, double[] worths)
    {
        var fillings = _kinds.SelectMany((kind, index) =>
                from share in prices.Keys
                let rests = share.LoadsWithin(kind.Capacity).Select(load => kind.Capacity - load)
                where rests.Any()
                let shares = tariff.Knapsacks[index].BestFor(rests.MaxBy(tariff.Knapsacks[index].WorthOf)).Append(share).ToArray()
                where shares.Sum(prices.GetValueOrDefault) > worths[index] * (1 + 1e-6)
                select (Kind: index, Shares: shares, Promise: shares.Sum(tariff.PriceOf)))
            .OrderByDescending(filling => filling.Promise)
            .DistinctBy(filling => (filling.Kind, string.Join(' ', filling.Shares.Select(share => $"{share}").Order())))
            .Take(FillingsPerRound).ToList();
        fillings.ForEach(filling => master.AddFilling(filling.Kind, filling.Shares));
        return fillings.Count;
    }
}
