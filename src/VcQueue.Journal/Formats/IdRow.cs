using System.Text;

namespace VcQueue.Journal;

/// <summary>
/// A remembered id. Its key is stored with the kind, such as <c>r:</c>, moved to the end, so that a cluster's request,
/// release and ending share a page of the index. With random ids, those pages are most of what a commit writes.
/// </summary>
/// <param name="Sequence">The last event of the entry that answered it.</param>
internal readonly record struct IdRow(byte[] Key, long Sequence, double ForgetAt, long Sum)
{
    private const int KindBytes = 2;

    public string Text => Encoding.UTF8.GetString(Rotated(Key, Math.Max(0, Key.Length - KindBytes)));

    public bool IsIntact => Sum == SumOf(Key, Sequence, ForgetAt);

    public static IdRow Of(string key, long sequence, double forgetAt)
    {
        var bytes = KeyOf(key);
        return new IdRow(bytes, sequence, forgetAt, SumOf(bytes, sequence, forgetAt));
    }

    public static byte[] KeyOf(string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        return Rotated(bytes, Math.Min(KindBytes, bytes.Length));
    }

    private static byte[] Rotated(ReadOnlySpan<byte> bytes, int by) => [.. bytes[by..], .. bytes[..by]];

    // Adding zero turns -0 into 0, as SQLite does.
    private static long SumOf(byte[] key, long sequence, double forgetAt) =>
        Checksum.Of(key, sequence, BitConverter.DoubleToInt64Bits(forgetAt + 0.0));
}
