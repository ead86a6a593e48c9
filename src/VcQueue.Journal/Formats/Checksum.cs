using System.Buffers.Binary;
using System.Numerics;

namespace VcQueue.Journal;

/// <summary>CRC-32C over a row's numbers, each as eight little-endian bytes, and then its bytes.</summary>
internal static class Checksum
{
    public static long Of(ReadOnlySpan<byte> bytes, params ReadOnlySpan<long> numbers)
    {
        var crc = uint.MaxValue;
        foreach (var number in numbers)
        {
            crc = BitOperations.Crc32C(crc, (ulong)number);
        }

        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (var last in bytes)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }
}
