using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// What sets one algorithm apart: its unit prices and its accept test. A policy's state must follow from the events
/// alone, because recovery replays those and never asks the oracle.
/// </summary>
internal abstract class Policy
{
    /// <summary>Prices stop here, so that an element far over its capacity cannot make a sum infinite.</summary>
    protected const double HighestPrice = 1e100;

    /// <summary>Whether a request may use an element's whole capacity, and not only what is left.</summary>
    public virtual bool Overbooks => false;

    public abstract double UnitPrice(int element);

    /// <summary>A request is accepted if its cheapest embedding costs less than this. Must change nothing.</summary>
    public virtual double Budget(ClusterDemand demand, double offer, double time) => offer;

    /// <summary>The load ratio that the algorithm's own decisions cannot pass.</summary>
    public virtual double ViolationBound(double alpha, double largestFootprint) => 1;

    /// <returns>Whether the prices of the loaded elements changed.</returns>
    public virtual bool FollowAlpha(double alpha) => false;

    /// <summary>Called once the ledger holds the load.</summary>
    public virtual void Placed(Footprint footprint)
    {
    }

    /// <summary>Called once the ledger has given the load back.</summary>
    public virtual void Lifted(Footprint footprint)
    {
    }

    /// <summary>Called once the ledger holds the element's new capacity.</summary>
    public virtual void Resized(int element)
    {
    }

    /// <summary>Called after each decision, with its footprint if it accepted.</summary>
    /// <returns>Whether any price changed.</returns>
    public virtual bool Learn(Decision decision, Footprint? footprint, double time) => false;

    /// <summary>The state that does not follow from the live clusters and α.</summary>
    public virtual IReadOnlyList<double> Save() => [];

    public virtual void Load(IReadOnlyList<double> saved)
    {
    }

    /// <summary>e^x − 1, accurate for a load that is tiny beside its capacity, where subtracting 1 would lose every digit.</summary>
    protected static double ExpMinusOne(double x) => x < 1e-5 ? x + (x * x / 2) : Math.Exp(x) - 1;
}
