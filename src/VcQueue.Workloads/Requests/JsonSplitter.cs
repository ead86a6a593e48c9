namespace VcQueue.Workloads;

/// <summary>
/// Cuts an array, or a run of objects, into its items. It follows only brackets and strings, and is no parser: an item with
/// a bad value, such as NaN, is then refused alone, and the items after it are still read.
/// </summary>
internal sealed class JsonSplitter(InputBuffer input, bool isArray)
{
    private long _line = 1;
    private byte _previous;

    public IEnumerable<FileCommand> Read()
    {
        using var item = new BoundedMessage();
        if (isArray && Upcoming() is not null)
        {
            Take();
        }

        while (Upcoming() is { } next && !(isArray && next == ']'))
        {
            var line = _line;
            ReadItem(item);
            yield return FileCommand.Of(item.Take(), line);
        }

        if (isArray)
        {
            _ = Upcoming() is null ? throw Fault(_line, "The file ends before the array's closing ']', so it may be cut short.") : Take();
            if (Upcoming() is not null)
            {
                throw Fault(_line, "There is more after the array's closing ']'.");
            }
        }
    }

    private void ReadItem(BoundedMessage item)
    {
        var (line, depth, inString, escaped) = (_line, 0L, false, false);
        do
        {
            var next = Peek() is null ? throw Fault(line, "The file ends inside the command that starts here.") : Take();
            item.Append([next]);

            // A string cannot span lines, so a missing quote spoils no more than its own item.
            inString = next != '\n' && (inString ^ (next == '"' && !escaped));
            escaped = inString && next == '\\' && !escaped;
            depth += inString ? 0 : (char)next switch { '{' or '[' => 1, '}' or ']' => -1, _ => 0 };
        }
        while (depth > 0 || inString || (_previous is not ((byte)'}' or (byte)']') && Peek() is not (null or ',' or ']' or '\r' or '\n')));
    }

    /// <summary>The next character that is not a space, a comma or part of a remark.</summary>
    private char? Upcoming()
    {
        for (var inRemark = false; Peek() is { } next; Take())
        {
            inRemark = next is '#' or '/' or '`' || (inRemark && next is not ('\r' or '\n'));
            if (!inRemark && next is not (' ' or '\t' or '\r' or '\n' or ','))
            {
                return next;
            }
        }

        return null;
    }

    private char? Peek() => !input.Buffered.IsEmpty || input.Fill() ? (char)input.Buffered[0] : null;

    private byte Take()
    {
        var next = input.Consume(1).Span[0];
        _line += next == '\r' || (next == '\n' && _previous != '\r') ? 1 : 0;
        return _previous = next;
    }

    private InputException Fault(long line, string cause) => new(input.Name, line, cause);
}
