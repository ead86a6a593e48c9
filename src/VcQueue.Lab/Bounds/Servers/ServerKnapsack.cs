namespace VcQueue.Lab;

/// <summary>For each amount of room on one kind of server, the most that the shares which fit it can cost together.</summary>
internal sealed class ServerKnapsack
{
    private readonly ServerRoom _capacity;
    private readonly double[] _worth;
    private readonly int[] _lastItem;
    private readonly (Share Share, ServerRoom Load, double Price)[] _items;

    public ServerKnapsack(ServerKind kind, IReadOnlyDictionary<Share, double> prices)
    {
        _capacity = kind.Capacity;
        (_worth, _lastItem) = (new double[(int)kind.States], new int[(int)kind.States]);
        _items =
        [
            .. prices.Where(share => share.Value > 0)
                .SelectMany(share => share.Key.LoadsWithin(_capacity), (share, load) => (share.Key, Load: load, share.Value))
                .OrderBy(item => IndexOf(item.Load)),
        ];
        for (var item = 0; item < _items.Length; item++)
        {
            // An item that smaller ones already beat in its own room is never needed.
            if (_items[item].Price > WorthOf(_items[item].Load))
            {
                Admit(item);
            }
        }
    }

    public double WorthOf(ServerRoom room) => _worth[IndexOf(room)];

    /// <summary>Shares that fit the room and cost its worth.</summary>
    public IEnumerable<Share> BestFor(ServerRoom room)
    {
        for (; WorthOf(room) > 0; room -= _items[_lastItem[IndexOf(room)]].Load)
        {
            yield return _items[_lastItem[IndexOf(room)]].Share;
        }
    }

    private int IndexOf(ServerRoom room) =>
        (int)((((room.Compute * (_capacity.FirstLink + 1)) + room.FirstLink) * (_capacity.OtherLinks + 1)) + room.OtherLinks);

    private void Admit(int item)
    {
        var (_, load, price) = _items[item];
        var offset = IndexOf(load);
        for (var compute = load.Compute; compute <= _capacity.Compute; compute++)
        {
            for (var first = load.FirstLink; first <= _capacity.FirstLink; first++)
            {
                var last = IndexOf(new(compute, first, _capacity.OtherLinks));
                for (var state = IndexOf(new(compute, first, load.OtherLinks)); state <= last; state++)
                {
                    if (_worth[state - offset] + price > _worth[state])
                    {
                        (_worth[state], _lastItem[state]) = (_worth[state - offset] + price, item);
                    }
                }
            }
        }
    }
}
