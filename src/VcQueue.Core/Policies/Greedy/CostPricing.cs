namespace VcQueue.Core;

/// <summary>A unit of an element costs what the topology says, whatever its load.</summary>
internal sealed class CostPricing(Ledger ledger) : Pricing
{
    public override double UnitPrice(int element, double alpha) => ledger.Graph.CostOf(element);
}
