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

    /// <summary>Whether nodes are priced for each shape, by <see cref="PriceNodes"/>, to steer where its VMs go.</summary>
    public virtual bool Steers => false;

    /// <summary>Gives the unit price that the search for this shape sees on each node. Must change nothing.</summary>
    public virtual void PriceNodes(Shape shape, Span<double> prices)
    {
        for (var node = 0; node < prices.Length; node++)
        {
            prices[node] = UnitPrice(node);
        }
    }

    /// <summary>What no <see cref="Charge"/> for this demand is below. A lower offer needs no search for the cheapest.</summary>
    public virtual double LeastCharge(ClusterDemand demand) => 0;

    /// <summary>A request is priced out unless its cheapest embedding costs less than this. Must change nothing.</summary>
    public virtual double Budget(ClusterDemand demand, double offer) => offer;

    /// <summary>The price of the embedding that was found, as events report it. Must change nothing.</summary>
    public virtual double Charge(ClusterDemand demand, OracleAnswer found) => found.Price;

    /// <summary>Whether a request whose embedding is within its budget is accepted at that charge.</summary>
    public virtual bool Admits(double price, double offer) => true;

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

    /// <summary>Called for each decision, with its footprint if it accepted, before that is booked.</summary>
    public virtual void Learn(Decision decision, Footprint? footprint, ClusterBook live, double time)
    {
    }

    /// <summary>Called when a command, and not its duration, has ended a cluster.</summary>
    public virtual void Released(LiveCluster cluster)
    {
    }

    /// <summary>Called once the ledger holds any change to the element's load, capacity or closure.</summary>
    public virtual void RoomChanged(int element)
    {
    }

    /// <summary>The state that does not follow from the live clusters and α.</summary>
    public virtual IReadOnlyList<double> Save() => [];

    /// <summary>Called once the clusters are back in place. Must change no <see cref="UnitPrice"/>.</summary>
    public virtual void Load(IReadOnlyList<double> saved)
    {
    }

    /// <summary>e^x − 1, accurate for a load that is tiny beside its capacity, where subtracting 1 would lose every digit.</summary>
    protected static double ExpMinusOne(double x) => x < 1e-5 ? x + (x * x / 2) : Math.Exp(x) - 1;
}
