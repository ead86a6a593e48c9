using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Finds new embeddings for the clusters that a change of hardware displaces, moving the fewest VMs of each. It is all a trial:
/// only the events that it returns change anything. A cluster paid when it was accepted, so a repair has no budget.
/// </summary>
internal sealed class Repair : IDisposable
{
    private readonly SubstrateState _state;
    private readonly Trial _trial;
    private readonly Dictionary<string, OracleAnswer> _placed = [];
    private readonly Dictionary<string, string> _shortfalls = [];

    // Only an ending keeps the servers that VMs have moved to. Remains that were given up there may have lost their room.
    private HashSet<string>? _contested;

    private Repair(SubstrateState state) => (_state, _trial) = (state, state.Occupancy.Try());

    /// <summary>The moves and evictions, highest priority first, with no sequence yet.</summary>
    public static List<SubstrateEvent> AfterFailure(SubstrateState state, Hardware after)
    {
        using var repair = new Repair(state);
        repair._trial.Follow(after.Conditions);
        var damage = new Damage(state.Ledger, state.Hardware, after);
        var displaced = damage.Displaced(state.Clusters);
        repair.Rehouse(displaced.ConvertAll(booking => repair.Hold(booking, damage.RemainsOf(booking.Cluster))));
        return [.. displaced.Select(booking => repair.Outcome(booking.Cluster)).OfType<SubstrateEvent>()];
    }

    /// <summary>New paths for the unrouted clusters. Each move has the sequence that last placed its cluster.</summary>
    /// <exception cref="TopologyException">One of them has no room.</exception>
    public static List<Moved> Reroute(SubstrateState state)
    {
        using var repair = new Repair(state);
        List<Moved> moves = [];
        foreach (var (cluster, footprint) in state.Unrouted.OrderBy(booking => booking.Priority))
        {
            repair._trial.Lift(footprint);
            if (!repair.TryPlace(cluster, new Anchor(VmGroups.Of(cluster.Embedding.Placements), [], MustStay: true), explains: true))
            {
                throw new TopologyException(
                    $"The live cluster '{cluster.Id}' could not keep its guarantee. {repair._shortfalls[cluster.Id]}");
            }

            moves.Add(MoveOf(cluster, repair._placed[cluster.Id]) with { Sequence = cluster.PlacedSequence });
        }

        return moves;
    }

    public void Dispose() => _trial.Dispose();

    // What is left of each cluster stays booked until its own turn, so that no other repair takes the place of VMs that could stay.
    private Waiting Hold(Booking booking, Anchor remains)
    {
        var held = VmGroups.WithoutPaths(remains.Vms) with { Links = [.. remains.Links.Where(link => link.Bandwidth > 0)] };
        var footprint = Footprint.Of(_state.Ledger.Graph, held, booking.Cluster.Needs, booking.Footprint.Order);
        _trial.Lift(booking.Footprint);
        _trial.Place(footprint);
        return new Waiting(booking.Cluster, remains, footprint);
    }

    private void Rehouse(List<Waiting> waiting)
    {
        // First those that need only new paths, before any VM that moves can take the bandwidth for them.
        waiting.RemoveAll(next => CommandRules.VmsIn(next.Remains.Vms) == next.Cluster.Vms && TakeTurn(next, mustStay: true));
        waiting.RemoveAll(next => TakeTurn(next, mustStay: false));

        // None of the rest fits beside the remains of the others. They all give theirs up, and priority decides.
        var settled = Settle(waiting, letGo: []);
        var (winners, losers) = (waiting.FindAll(settled.HasPlaced), waiting.FindAll(next => !settled.HasPlaced(next)));

        // Now that it is known who is evicted, their room may be enough, with no winner taking the place of another's VMs.
        if (losers.Count > 0 && winners.Exists(settled.MovesASurvivor) && Settle(winners, losers) is var gentler
            && winners.TrueForAll(gentler.HasPlaced))
        {
            settled = gentler;
        }

        foreach (var id in waiting.Select(next => next.Cluster.Id))
        {
            if (settled._placed.TryGetValue(id, out var answer))
            {
                _placed[id] = answer;
            }
            else
            {
                _shortfalls[id] = settled._shortfalls[id];
            }
        }
    }

    /// <summary>Tries an ending for the repair, and takes it back.</summary>
    /// <param name="letGo">These give up their remains first and are placed last. The others then get another turn.</param>
    private Repair Settle(List<Waiting> waiting, List<Waiting> letGo)
    {
        using var ending = new Repair(_state) { _contested = [] };
        letGo.ForEach(next => ending._trial.Lift(next.Held));
        var rest = waiting.FindAll(next => letGo.Count == 0 || !ending.TakeTurn(next, mustStay: false));
        rest.ForEach(next => ending._trial.Lift(next.Held));
        foreach (var (cluster, remains, _) in rest.Concat(letGo))
        {
            ending.TryPlace(cluster, ending.StillFree(remains, cluster.Needs), explains: true);
        }

        return ending;
    }

    private bool HasPlaced(Waiting next) => _placed.ContainsKey(next.Cluster.Id);

    private bool MovesASurvivor(Waiting next) =>
        VmGroups.Except(VmGroups.WithoutPaths(next.Remains.Vms), _placed[next.Cluster.Id].Embedding!).Count > 0;

    private Anchor StillFree(Anchor remains, Needs needs)
    {
        var ledger = _state.Ledger;
        var vms = remains.Vms.SelectMany(group => _contested!.Contains(group.Node) ? Seating.ThatFit(ledger, group, needs) : [group]);
        var links = remains.Links.Select(held =>
            held with { Bandwidth = Math.Min(held.Bandwidth, ledger.Left(ledger.Graph.FindLink(held.Link)!.Value)) });
        return new Anchor(VmGroups.Merge(vms), [.. links], MustStay: false);
    }

    private bool TakeTurn(Waiting next, bool mustStay)
    {
        _trial.Lift(next.Held);
        if (TryPlace(next.Cluster, next.Remains with { MustStay = mustStay }, explains: false))
        {
            return true;
        }

        _trial.Place(next.Held);
        return false;
    }

    private bool TryPlace(LiveCluster cluster, Anchor anchor, bool explains)
    {
        var overbooks = _state.Policy.Overbooks && !cluster.Accepted.NoBenefit;
        var terms = new Terms(_state.Alpha, overbooks ? RoomRule.WholeBelowAlpha : RoomRule.Left);
        var answer = anchor.Embed(_state.Occupancy, cluster.Needs, terms, explains ? why => _shortfalls[cluster.Id] = why : null);
        if (answer.Embedding is { } embedding)
        {
            _placed[cluster.Id] = answer;
            _contested?.UnionWith(VmGroups.Except(embedding, cluster.Embedding).Select(vms => vms.Node));
            _trial.Place(Footprint.Of(_state.Ledger.Graph, embedding, cluster.Needs));
        }

        return answer.Embedding is not null;
    }

    // An algorithm that overbooks may find that a cluster on an overloaded bundle can stay as it is.
    private SubstrateEvent? Outcome(LiveCluster cluster) =>
        !_placed.TryGetValue(cluster.Id, out var found) ? new Evicted(0, cluster.Id, _shortfalls[cluster.Id]) { Tenant = cluster.Tenant }
        : MoveOf(cluster, found) is var move && move.Leaving is [] && Routes.AreSame(cluster.Embedding, move.Embedding) ? null : move;

    private static Moved MoveOf(LiveCluster cluster, OracleAnswer found) => new(0, cluster.Id, found.Embedding!)
    {
        Leaving = VmGroups.Except(cluster.Embedding, found.Embedding!),
        Arriving = VmGroups.Except(found.Embedding!, cluster.Embedding),
        Tenant = cluster.Tenant,
        Exact = Echo.ExactOf(found),
    };

    private sealed record Waiting(LiveCluster Cluster, Anchor Remains, Footprint Held);
}
