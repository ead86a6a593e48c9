using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

public class TopologySummaryTests
{
    [Fact]
    public void Of_ADisconnectedMultigraph_CountsItsParts() => Assert.Equal(
        new TopologySummary(5, 4, 1, 4, 1, 2, 3, new(88, 16, 32), new(65, 5, 40)),
        TopologySummary.Of(Files.Topology(Samples.Topologies["csv"] + "\nx,y,5")));

    [Fact]
    public void LargestRequest_OnRandomGraphs_IsAcceptedAndOneMoreVmIsNot()
    {
        for (var seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            var topology = RandomTopology.Make(random);
            var (compute, bandwidth) = (random.Next(1, 9), random.Next(1, 7));

            var largest = new LargestRequests(topology).Find(compute, bandwidth);

            Assert.True(largest.Exact && (largest.Vms == 0 || Fits(largest.Vms)) && !Fits(largest.Vms + 1), $"Seed {seed}: {largest}");

            bool Fits(int vms) => new Engine(topology, new EngineOptions { Algorithm = Algorithm.Greedy })
                .Apply(new RequestCluster("r", vms, bandwidth, compute, 1), 0).Entry.Events[0] is Accepted;
        }
    }
}
