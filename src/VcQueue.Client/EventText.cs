using VcQueue.Contracts;

namespace VcQueue.Client;

/// <summary>Events for people.</summary>
internal static class EventText
{
    private const int MostPlacements = 20;

    public static string InBrief(SubstrateEvent answer) => answer switch
    {
        Accepted accepted => $"accepted {accepted.RequestId}: {Spread(accepted.Embedding)}, price {Words.Number(accepted.Price)}",
        Rejected rejected => $"rejected {rejected.RequestId}: {Words.Of(rejected.Reason)}. {rejected.Message}",
        Quoted { Reason: { } reason } quoted => $"would be rejected{PriceOf(quoted)}: {Words.Of(reason)}. {quoted.Message}",
        Quoted quoted => $"would be accepted{PriceOf(quoted)}: {Spread(quoted.Embedding!)}",
        Released released => $"released {released.RequestId}",
        Moved moved => $"moved {moved.RequestId}: {Spread(moved.Embedding)}",
        Evicted evicted => $"evicted {evicted.RequestId}: {evicted.Message}",
        SubstrateChanged changed => Change(changed),
        Refused refused => $"refused: {Words.Of(refused.Reason)}. {refused.Message}",
        _ => answer.Type,
    };

    public static IEnumerable<string> InFull(SubstrateEvent answer) =>
        [InBrief(answer), .. Places((answer as Accepted)?.Embedding ?? (answer as Quoted)?.Embedding)];

    public static IEnumerable<string> Places(Embedding? embedding) => embedding is null ? [] : Words.Rows(
    [
        ("switch", embedding.Switch),
        .. embedding.Placements.Take(MostPlacements).Select(place =>
            (Words.Count(place.Vms, "VM"), (string?)$"{place.Node}{(place.Path.Count > 0 ? $" by {string.Join(", ", place.Path)}" : "")}")),
        ("and", embedding.Placements.Count - MostPlacements is > 0 and var rest ? $"{rest:N0} more, which --json lists" : null),
    ]);

    public static string Demand(Decision decision) =>
        $"{Words.Count(decision.Vms, "VM")} of {decision.Compute:N0} compute and {decision.Bandwidth:N0} bandwidth, "
        + $"benefit {Words.Number(decision.Benefit)}";

    private static string PriceOf(Quoted quoted) => quoted.Price is { } price ? $" at price {Words.Number(price)}" : "";

    private static string Spread(Embedding embedding) =>
        $"{Words.Count(embedding.Placements.Sum(place => place.Vms), "VM")} on "
        + Words.Count(embedding.Placements.DistinctBy(place => place.Node).Count(), "server");

    private static string Change(SubstrateChanged changed)
    {
        var element = changed.Node is null ? $"link {changed.Link}" : $"node {changed.Node}";
        return changed.Change switch
        {
            ChangeKind.Drain => $"drained {element}",
            ChangeKind.Undrain => $"undrained {element}",
            ChangeKind.Fail => $"failed {element}",
            ChangeKind.SetCapacity => $"set the capacity of {element} to {changed.Capacity:N0}",
            _ => $"extended with {Words.Count(changed.Nodes?.Count ?? 0, "node")} and {Words.Count(changed.Links?.Count ?? 0, "link")}",
        };
    }
}
