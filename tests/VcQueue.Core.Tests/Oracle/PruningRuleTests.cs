namespace VcQueue.Core.Tests;

/// <summary>Each rule on its own, against the true cost of every position. Each test also checks that its rule does prune.</summary>
public class PruningRuleTests
{
    private const int Cases = 500;

    private static readonly Topology[] Wirings = [TopologyGenerators.FatTree(4), TopologyGenerators.MDCube(3, 1, 3)];

    [Fact]
    public void Folding_LeavesOutOnlyPositionsThatAreNoBetterThanOneItKeeps() => AssertPrunes(search =>
    {
        Assert.Equal(search.Optimum, search.Positions.Select(search.TrueCost).Min());
        return search.Positions.Count < search.Instance.Graph.Nodes.Count;
    });

    [Fact]
    public void CheapestSlots_NeverRuleOutALimitAboveTheOptimum() => AssertPrunes(search =>
    {
        if (search.Optimum == CostScale.Infinite)
        {
            return false;
        }

        Assert.True(search.Bounds.SlotsAllow(search.Vms, search.Optimum + 1));
        return !search.Bounds.SlotsAllow(search.Vms, search.Optimum);
    });

    [Fact]
    public void LaneBound_IsNeverAboveAPositionsCost() => AssertPrunes(search => search.Raises(search.BoundByLanes));

    [Fact]
    public void ScarcityBound_IsNeverAboveAPositionsCost() => AssertPrunes(search =>
    {
        search.BoundByLanes();
        return search.Raises(search.BoundByScarcity);
    });

    [Fact]
    public void Tolls_FromAnyPositionsFlow_KeepEveryBoundValid() => AssertPrunes(search =>
    {
        search.BoundByLanes();
        search.BoundByScarcity();
        return search.Positions.FindAll(
            position => search.Solve(position, search.Limit) is not null && search.Raises(search.BoundByScarcity))
            is not [];
    });

    [Fact]
    public void ClosingRoads_AfterAnyPositionsFlow_LeavesEveryBetterFlowAsCheapAsItWas() => AssertPrunes(search =>
    {
        var fitting = search.Positions.Where(position => search.TrueCost(position) < CostScale.Infinite).OrderBy(search.TrueCost).ToList();
        if (fitting.Count == 0)
        {
            return false;
        }

        var (roads, incumbent) = (search.RoadCount, fitting[Math.Min(3, fitting.Count - 1)]);
        var limit = search.Solve(incumbent, search.Limit)!.Value;
        search.BoundByLanes();
        search.BoundByScarcity();

        search.Bounds.CloseRoads(search.Vms, limit);

        var better = fitting.Where(position => search.TrueCost(position) < limit).ToList();
        Assert.All(better, position => Assert.Equal(search.TrueCost(position), search.Solve(position, limit)));
        return better.Count > 0 && search.RoadCount < roads;
    });

    [Fact]
    public void BoundsSharedByAnAbandonedFlow_AreNeverAboveAPositionsCost() => AssertPrunes(search =>
        search.Positions.Count(position => search.Raises(() => search.Solve(position, Math.Min(search.Optimum, search.Limit)))) > 1);

    [Fact]
    public void Abandoning_HappensExactlyWhenAFlowCannotEndBelowTheLimit() => AssertPrunes(search =>
    {
        var fitting = search.Positions.Where(position => search.TrueCost(position) < CostScale.Infinite).ToList();
        Assert.All(search.Positions.Except(fitting), position => Assert.Null(search.Solve(position, search.Limit)));
        Assert.All(fitting, position => Assert.Equal(search.TrueCost(position), search.Solve(position, search.TrueCost(position) + 1)));
        Assert.All(fitting.Where(position => search.TrueCost(position) > 0), position =>
            Assert.Null(search.Solve(position, search.TrueCost(position))));
        return fitting.Count > 0;
    });

    [Fact]
    public void FitMemo_KnowsOnlyWhatTheUnprunedOracleConfirms()
    {
        var known = 0;
        Seeds.ForEach(60, random =>
        {
            var (instance, memo) = (Instance.Worn(random, Wirings[0], mostVms: 1), new FitMemo());
            for (var question = 0; question < 20; question++)
            {
                var shape = new Shape(random.Next(1, 9), random.Next(1, 13), random.Next(1, 21));
                var fits = UnprunedOracle.Cheapest(instance with { Shape = shape }) is not null;
                known += memo.Fits(shape) is null ? 0 : 1;
                Assert.Equal(fits, memo.Fits(shape) ?? fits);
                memo.Record(shape, fits);
            }
        });
        Assert.True(known > 300);
    }

    private static void AssertPrunes(Func<Search, bool> checkAndSayIfItPruned)
    {
        var pruned = 0;
        Seeds.ForEach(Cases, random =>
        {
            var instance = random.Next(3) is var kind && kind < Wirings.Length
                ? Instance.Worn(random, Wirings[kind], mostVms: 8)
                : Instance.Random(random, mostNodes: 30, mostVms: 24);
            pruned += checkAndSayIfItPruned(new Search(instance)) ? 1 : 0;
        });
        Assert.True(pruned >= 10, $"The rule pruned in only {pruned} of {Cases} cases.");
    }

    /// <summary>The parts of a search, to be stepped by hand.</summary>
    private sealed class Search
    {
        private static readonly CostScale Scale = CostScale.Above(1e9);

        private readonly Skeleton _skeleton;
        private readonly Offers _offers;
        private readonly Network _network;
        private readonly FlowSolver _solver;
        private readonly long[] _costByNode;

        public Search(Instance instance)
        {
            var (graph, shape) = Instance = instance;
            _skeleton = new Skeleton(graph);
            var (stock, work, nearest) = (new Stock(_skeleton), new WorkMeter(long.MaxValue), new NearestSlot(_skeleton));
            for (var element = 0; element < graph.ElementCount; element++)
            {
                stock.Set(element, new Ware(graph.CapacityOf(element), graph.CostOf(element)));
            }

            _offers = new Offers(_skeleton, stock);
            var network = _network = new Network(_skeleton, stock, _offers);
            var sweeper = new Sweeper(_skeleton, network, work);
            var duals = new Duals(_skeleton);
            _solver = new FlowSolver(_skeleton, network, nearest, duals, work);
            Bounds = new PositionBounds(_skeleton, _offers, network, nearest, sweeper, duals, work);
            _offers.Gather(shape, Scale);
            network.Build(shape, Scale);
            nearest.Compute(network, sweeper);
            Positions = [.. _offers.Hubs, .. Enumerable.Range(_skeleton.Hubs, _offers.LeafPositions.Length)];
            _costByNode = Array.ConvertAll(
                UnprunedOracle.ByPosition(instance),
                best => best is var (price, load)
                    ? (long)(price * Scale.Factor) + (load / shape.Bandwidth * CostScale.Hop) : CostScale.Infinite);
        }

        public Instance Instance { get; }

        public PositionBounds Bounds { get; }

        public List<int> Positions { get; }

        public int RoadCount => _network.RoadCount;

        public int Vms => Instance.Shape.Vms;

        public long Limit { get; } = Scale.Limit;

        public long Optimum => _costByNode.Min();

        public long TrueCost(int position) =>
            _costByNode[position < _skeleton.Hubs ? _skeleton.NodeOf[position] : _skeleton.Leaves[LeafAt(position).Leaf].Node];

        public void BoundByLanes()
        {
            Bounds.SlotsAllow(Vms, Limit);
            Bounds.BoundByLanes(Vms, Limit);
        }

        public void BoundByScarcity() => Bounds.BoundByScarcity(Vms, Limit);

        public long? Solve(int position, long limit) =>
            position < _skeleton.Hubs ? _solver.AtHub(position, Vms, limit, Bounds.All) : _solver.AtLeaf(LeafAt(position), Vms, limit);

        /// <summary>Takes a step, checks that every bound is still a bound, and says whether any rose.</summary>
        public bool Raises(Action step)
        {
            var before = Bounds.All.ToArray();
            step();
            Assert.All(Positions, position => Assert.InRange(Bounds.All[position], 0, TrueCost(position)));
            return Positions.Exists(position => Bounds.All[position] > before[position]);
        }

        private LeafPosition LeafAt(int position) => _offers.LeafPositions[position - _skeleton.Hubs];
    }
}
