namespace VcQueue.Lab;

/// <summary>Amounts on a server and its own links: its first link, and all the others pooled. Pooling can only loosen a bound.</summary>
internal readonly record struct ServerRoom(long Compute, long FirstLink, long OtherLinks)
{
    public static ServerRoom operator -(ServerRoom left, ServerRoom right) =>
        new(left.Compute - right.Compute, left.FirstLink - right.FirstLink, left.OtherLinks - right.OtherLinks);

    public static ServerRoom Of(int server, int[] links, ReadOnlySpan<long> room)
    {
        var others = 0L;
        for (var index = 1; index < links.Length; index++)
        {
            others += room[links[index]];
        }

        return new(room[server], links.Length > 0 ? room[links[0]] : 0, others);
    }

    public bool Holds(ServerRoom load) => load.Compute <= Compute && load.FirstLink <= FirstLink && load.OtherLinks <= OtherLinks;
}
