namespace VcQueue.Core.Fabrics;

/// <summary>A physical link of a bundle. Its ends are positions among the members of the pools below and above.</summary>
internal readonly record struct Cable(int Link, int Lower, int Upper);

/// <summary>A node of the tree: a pool of switches, or a server, which is a pool of one at tier 0.</summary>
/// <param name="index">Its number in the tree. A parent's is greater than its children's.</param>
/// <param name="members">Its physical nodes.</param>
internal sealed class Pool(int index, int[] members)
{
    public int Index => index;

    public int[] Members => members;

    public int Tier { get; set; }

    public Pool? Parent { get; set; }

    public List<Pool> Children { get; } = [];

    /// <summary>The bundle to the parent.</summary>
    public Cable[] Uplinks { get; set; } = [];

    /// <summary>Why this server was set aside before the switches were pooled, if it was.</summary>
    public string? Oddity { get; init; }

    public bool IsServer => Tier == 0;
}
