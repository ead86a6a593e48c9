namespace VcQueue.Core.Fabrics;

/// <summary>Union-find over the numbers from 0. A set is named by its least member, whatever the order of the joins.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parent = [.. Enumerable.Range(0, count)];

    public int Find(int member)
    {
        while (_parent[member] != member)
        {
            member = _parent[member] = _parent[_parent[member]];
        }

        return member;
    }

    /// <summary>Joins two sets. False if they were one already.</summary>
    public bool Join(int one, int other)
    {
        (one, other) = (Find(one), Find(other));
        _parent[Math.Max(one, other)] = Math.Min(one, other);
        return one != other;
    }
}
