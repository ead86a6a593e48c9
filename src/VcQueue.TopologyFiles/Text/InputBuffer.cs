namespace VcQueue.Workloads;

/// <summary>A named stream that can be looked into before it is consumed. It waits for more input only when asked to.</summary>
internal sealed class InputBuffer(Stream source, string name, long byteLimit) : Stream
{
    private byte[] _bytes = new byte[1 << 16];
    private int _start;
    private int _end;
    private long _total;
    private bool _ended;

    public string Name => name;

    /// <summary>What has been read and not consumed. It is valid until the next <see cref="Fill"/>.</summary>
    public ReadOnlySpan<byte> Buffered => _bytes.AsSpan(_start.._end);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Adds to <see cref="Buffered"/> with one read. False at the end of the input.</summary>
    public bool Fill()
    {
        if (_end == _bytes.Length)
        {
            var kept = Buffered;
            _bytes = kept.Length > _bytes.Length / 2 ? new byte[2 * _bytes.Length] : _bytes;
            kept.CopyTo(_bytes);
            (_start, _end) = (0, kept.Length);
        }

        try
        {
            var count = _ended ? 0 : source.Read(_bytes, _end, _bytes.Length - _end);
            _end += count;
            RequireWithinLimit(_total += count);
            _ended = count == 0;
            return !_ended;
        }
        catch (InvalidDataException)
        {
            throw new InputException($"{name}: The gzip data is damaged or cut short.");
        }
    }

    /// <summary>Drops bytes from the front of <see cref="Buffered"/>, and returns them.</summary>
    public ReadOnlyMemory<byte> Consume(int count)
    {
        _start += count;
        return _bytes.AsMemory(_start - count, count);
    }

    /// <summary>All that is left, with old Mac line ends made usual, and without the fence around code copied from a page.</summary>
    public ReadOnlySpan<byte> ReadToEnd()
    {
        while (Fill())
        {
        }

        if (!Buffered.Contains((byte)'\n'))
        {
            _bytes.AsSpan(_start.._end).Replace((byte)'\r', (byte)'\n');
        }

        var text = _bytes.AsSpan(_start.._end).Trim(" \r\n"u8);
        if (text.StartsWith("```"u8) && text.EndsWith("\n```"u8))
        {
            text[..text.IndexOf((byte)'\n')].Fill((byte)' ');
            text[^3..].Fill((byte)' ');
        }

        return Consume(Buffered.Length).Span;
    }

    public void RequireWithinLimit(long bytes)
    {
        if (bytes > byteLimit)
        {
            throw new InputException($"{name}: The file is over the limit of {byteLimit >> 20} MiB.");
        }
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        var taken = Consume(Buffered.IsEmpty && !Fill() ? 0 : Math.Min(count, Buffered.Length));
        taken.CopyTo(buffer.AsMemory(offset));
        return taken.Length;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
