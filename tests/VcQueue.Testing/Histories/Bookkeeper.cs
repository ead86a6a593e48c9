using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Testing;

/// <summary>What a subscriber knows: the live clusters that the events describe, and the load that they add up to.</summary>
public sealed class Bookkeeper
{
    private readonly SortedDictionary<string, (Accepted Terms, Embedding Embedding)> _live = new(StringComparer.Ordinal);

    public long Sequence { get; private set; }

    public IReadOnlyCollection<string> Live => _live.Keys;

    public int VmsOf(string requestId) => _live[requestId].Embedding.Placements.Sum(placement => placement.Vms);

    public void Read(SubstrateEvent happened)
    {
        Sequence = happened.Sequence == Sequence + 1 ? happened.Sequence : throw new InvalidDataException($"A gap before {happened}.");
        switch (happened)
        {
            case Accepted accepted:
                _live.Add(accepted.RequestId, (accepted, accepted.Embedding));
                break;
            case Moved moved:
                _live[moved.RequestId] = _live[moved.RequestId] with { Embedding = moved.Embedding };
                break;
            case Resized resized:
                _live[resized.RequestId] = _live[resized.RequestId] with { Embedding = resized.Embedding };
                break;
            case var _ when MessageKinds.EndedBy(happened) is { } ended && !_live.Remove(ended):
                throw new InvalidDataException($"'{ended}' ends, but is not live.");
        }
    }

    /// <exception cref="InvalidDataException">An element, resource, device or tenant has another load than its clusters' sum.</exception>
    public void RequireSameLoad(Engine engine)
    {
        var (told, held) = (Sum(Told()), Sum(Held(engine)));
        if (engine.Sequence != Sequence || !told.SetEquals(held))
        {
            throw new InvalidDataException(
                $"After event {Sequence} the events add up to [{string.Join(", ", told.Except(held))}], "
                + $"but at event {engine.Sequence} the engine holds [{string.Join(", ", held.Except(told))}].");
        }
    }

    private static HashSet<string> Sum(IEnumerable<(string What, long Load)> loads) =>
        [.. loads.Where(each => each.Load != 0).GroupBy(each => each.What, (what, all) => $"{what} = {all.Sum(each => each.Load)}")];

    private IEnumerable<(string, long)> Told()
    {
        foreach (var (terms, embedding) in _live.Values)
        {
            foreach (var reserved in embedding.Links)
            {
                yield return ($"Link {reserved.Link}", reserved.Bandwidth);
            }

            foreach (var placement in embedding.Placements)
            {
                yield return ($"Node {placement.Node}", placement.Vms * terms.Compute);
                yield return ($"VMs of {terms.Tenant}", terms.Tenant is null ? 0 : placement.Vms);
                foreach (var (name, need) in terms.Resources ?? new Dictionary<string, long>())
                {
                    yield return ($"{name} of {placement.Node}", placement.Vms * need);
                    var devices = placement.Devices?.GetValueOrDefault(name) ?? [];
                    foreach (var device in devices)
                    {
                        yield return ($"{name} {device} of {placement.Node}", placement.Vms * need / devices.Count);
                    }
                }
            }
        }
    }

    private static IEnumerable<(string, long)> Held(Engine engine)
    {
        foreach (var tenant in engine.Tenants())
        {
            yield return ($"VMs of {tenant.Tenant}", (long)tenant.Used.GetValueOrDefault("vms"));
        }

        for (var element = 0; element < engine.Graph.ElementCount; element++)
        {
            var state = engine.StateOf(element);
            yield return ($"{state.Kind} {state.Id}", state.Load);
            foreach (var resource in state.Kind == ElementKind.Node ? engine.ResourcesOf(element) : [])
            {
                yield return ($"{resource.Name} of {state.Id}", resource.Load);
                foreach (var (device, load) in resource.DeviceLoads.Index())
                {
                    yield return ($"{resource.Name} {device} of {state.Id}", load);
                }
            }
        }
    }
}
