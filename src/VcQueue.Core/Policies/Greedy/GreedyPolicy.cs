using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Takes the embedding of least cost, whatever the request pays.</summary>
internal sealed class GreedyPolicy(Ledger ledger) : Policy
{
    public override double UnitPrice(int element) => ledger.Graph.CostOf(element);

    public override double Budget(ClusterDemand demand, double offer) => double.PositiveInfinity;
}
