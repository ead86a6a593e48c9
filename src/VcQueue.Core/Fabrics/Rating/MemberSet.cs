using System.Runtime.InteropServices;

namespace VcQueue.Core.Fabrics;

/// <summary>Some of a pool's members, by position. It must not change once it is a key.</summary>
internal readonly struct MemberSet(int width) : IEquatable<MemberSet>
{
    private readonly ulong[] _words = new ulong[(width + 63) / 64];

    public bool IsEmpty => !_words.AsSpan().ContainsAnyExcept(0UL);

    public bool Contains(int member) => (_words[member / 64] & (1UL << member)) != 0;

    public void Add(int member) => _words[member / 64] |= 1UL << member;

    public bool Overlaps(MemberSet other)
    {
        for (var word = 0; word < _words.Length; word++)
        {
            if ((_words[word] & other._words[word]) != 0)
            {
                return true;
            }
        }

        return false;
    }

    public bool Equals(MemberSet other) => _words.AsSpan().SequenceEqual(other._words);

    public override bool Equals(object? obj) => obj is MemberSet other && Equals(other);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(_words.AsSpan()));
        return hash.ToHashCode();
    }
}
