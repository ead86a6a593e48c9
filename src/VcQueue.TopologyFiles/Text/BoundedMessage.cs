using System.Buffers;
using System.Security.Cryptography;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>
/// Collects one message in bounded memory. What lies past the limit is replaced by its hash, so the result is still over
/// the limit, and is taken for a repeat only if the whole message is one.
/// </summary>
internal sealed class BoundedMessage : IDisposable
{
    private readonly ArrayBufferWriter<byte> _kept = new();
    private IncrementalHash? _excess;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        var fitting = Math.Min(bytes.Length, Limits.MessageBytes - _kept.WrittenCount);
        _kept.Write(bytes[..fitting]);
        if (fitting < bytes.Length)
        {
            (_excess ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256)).AppendData(bytes[fitting..]);
        }
    }

    /// <summary>The message, valid until the next <see cref="Append"/>, which begins another.</summary>
    public ReadOnlyMemory<byte> Take()
    {
        _kept.Write(_excess?.GetHashAndReset());
        Dispose();
        var message = _kept.WrittenMemory;
        _kept.ResetWrittenCount();
        return message;
    }

    public void Dispose()
    {
        _excess?.Dispose();
        _excess = null;
    }
}
