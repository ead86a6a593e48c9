using System.Text;

namespace VcQueue.Journal;

/// <summary>A remembered id. Its key is bytes, because PostgreSQL's text cannot hold every character that an id can.</summary>
/// <param name="Sequence">The last event of the entry that answered it.</param>
internal readonly record struct IdRow(byte[] Key, long Sequence, double ForgetAt, long Sum)
{
    public string Text => Encoding.UTF8.GetString(Key);

    public bool IsIntact => Sum == SumOf(Key, Sequence, ForgetAt);

    public static IdRow Of(string key, long sequence, double forgetAt)
    {
        var bytes = Encoding.UTF8.GetBytes(key);
        return new IdRow(bytes, sequence, forgetAt, SumOf(bytes, sequence, forgetAt));
    }

    // Adding zero turns -0 into 0, as SQLite does.
    private static long SumOf(byte[] key, long sequence, double forgetAt) =>
        Checksum.Of(key, sequence, BitConverter.DoubleToInt64Bits(forgetAt + 0.0));
}
