using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

internal static class RoutedTopology
{
    /// <summary>The graph that embeddings name, and so the one to bound: under <c>ecmp</c>, the tree of pools and bundles.</summary>
    /// <exception cref="InputException">The topology cannot have that routing.</exception>
    public static Topology GraphOf(Topology topology, EngineOptions options)
    {
        try
        {
            return new Engine(topology, options).Graph;
        }
        catch (TopologyException fault)
        {
            throw new InputException(fault.Message);
        }
    }
}
