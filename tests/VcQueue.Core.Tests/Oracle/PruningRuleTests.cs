namespace VcQueue.Core.Tests;

/// <summary>Each rule on its own, against the true cost of every position. Each test also checks that its rule does prune.</summary>
public abstract class PruningRuleTests(bool constrained)
{
    private const int Cases = 400;

    [Fact]
    public void Contraction_LeavesOutOnlyPositionsThatAreNoBetterThanOneItKeeps() => AssertPrunes(search =>
    {
        Assert.Equal(search.Optimum, search.Positions.Select(search.TrueCost).Append(CostScale.Infinite).Min());
        return search.Positions.Count < search.Instance.Graph.Nodes.Count;
    });

    [Fact]
    public void CheapestSlots_NeverCostMoreThanTheOptimum() => AssertPrunes(search =>
    {
        if (search.Optimum == CostScale.Infinite)
        {
            return false;
        }

        var floor = search.Bounds.BoundBySlots(search.Vms, enough: 0);
        Assert.InRange(floor, 0, search.Optimum);
        return floor == search.Optimum;
    });

    [Fact]
    public void CutBound_IsNeverAboveAPositionsCost() => AssertPrunes(search => search.Raises(search.BoundByCuts));

    [Fact]
    public void ScarcityBound_IsNeverAboveAPositionsCost() => AssertPrunes(search =>
    {
        search.BoundByCuts();
        return search.Raises(search.BoundByScarcity);
    });

    [Fact]
    public void Multipliers_FromAnyPositionsFlow_KeepEveryBoundValid() => AssertPrunes(search =>
    {
        search.BoundByCuts();
        search.BoundByScarcity();
        return search.Positions.FindAll(
            position => search.Solve(position, search.Limit) is not null && search.Raises(search.BoundByScarcity))
            is not [];
    });

    [Fact]
    public void FixingArcs_AfterAnyPositionsFlow_LeavesEveryBetterFlowAsCheapAsItWas() => AssertPrunes(search =>
    {
        var fitting = search.Positions.Where(position => search.TrueCost(position) < CostScale.Infinite).OrderBy(search.TrueCost).ToList();
        if (fitting.Count == 0)
        {
            return false;
        }

        var (arcs, incumbent) = (search.ArcCount, fitting[Math.Min(3, fitting.Count - 1)]);
        var limit = search.Solve(incumbent, search.Limit)!.Value;
        search.BoundByCuts();
        search.BoundByScarcity();

        search.Bounds.FixArcs(search.Vms, limit);

        var better = fitting.Where(position => search.TrueCost(position) < limit).ToList();
        Assert.All(better, position => Assert.Equal(search.TrueCost(position), search.Solve(position, limit)));
        return better.Count > 0 && search.ArcCount < arcs;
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

    private void AssertPrunes(Func<SteppedSearch, bool> checkAndSayIfItPruned)
    {
        var pruned = 0;
        Seeds.ForEach(Cases, random =>
        {
            var instance = random.Next(3) is < 2 and var kind
                ? Instances.Worn(random, Instances.Datacenters[kind], mostVms: 8)
                : Instances.Random(random, mostNodes: 30, mostVms: 24);
            pruned += checkAndSayIfItPruned(new SteppedSearch(constrained ? instance.Constrained(random) : instance)) ? 1 : 0;
        });
        Assert.True(pruned >= 5, $"The rule pruned in only {pruned} of {Cases} cases.");
    }

    public sealed class Plain() : PruningRuleTests(constrained: false);

    public sealed class WithConstraints() : PruningRuleTests(constrained: true);
}
