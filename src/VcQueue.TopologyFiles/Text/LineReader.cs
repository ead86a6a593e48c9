using System.Text;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Numbered lines, ended by LF, CRLF or CR. It never waits for input beyond the line that it returns.</summary>
internal sealed class LineReader(InputBuffer input)
{
    private bool _afterCarriageReturn;

    /// <summary>The number of the last line read, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>The first lines that are not blank, for telling what a file holds. Nothing is consumed.</summary>
    public static IEnumerable<string> Peek(InputBuffer input)
    {
        for (int start = 0, seen = 0; seen < 1000 && start < Limits.MessageBytes;)
        {
            var end = EndOfLine(input, start);
            var (text, isLast) = (Encoding.UTF8.GetString(input.Buffered[start..end]), end == input.Buffered.Length);
            if (!string.IsNullOrWhiteSpace(text))
            {
                seen++;
                yield return text;
            }

            start = isLast ? int.MaxValue : end + 1;
        }
    }

    /// <summary>The next line, valid until the next call. One over the message limit is cut, but stays over it.</summary>
    public ReadOnlyMemory<byte>? Read()
    {
        if (_afterCarriageReturn && HasMore() && input.Buffered[0] == '\n')
        {
            input.Consume(1);
        }

        if (!HasMore())
        {
            return null;
        }

        Line++;
        var line = input.Consume(EndOfLine(input, 0));
        if (line.Length > Limits.MessageBytes)
        {
            using var message = new BoundedMessage();
            for (; !line.IsEmpty; line = input.Consume(EndOfLine(input, 0)))
            {
                message.Append(line.Span);
            }

            line = message.Take();
        }

        _afterCarriageReturn = !input.Buffered.IsEmpty && input.Consume(1).Span[0] == '\r';
        return line;
    }

    /// <summary>The next line as text. One over the message limit is a fault of the whole file.</summary>
    public string? ReadText() => Read() switch
    {
        null => null,
        { } line when line.Length <= Limits.MessageBytes => Encoding.UTF8.GetString(line.Span),
        _ => throw new InputException(input.Name, Line, $"The line is over the limit of {Limits.MessageBytes} bytes."),
    };

    // Where the line that begins at `start` ends; or where the input does, or the search gives up past the limit.
    private static int EndOfLine(InputBuffer input, int start)
    {
        for (var searched = start; ;)
        {
            if (input.Buffered[searched..].IndexOfAny("\r\n"u8) is >= 0 and var found)
            {
                return searched + found;
            }

            searched = input.Buffered.Length;
            if (searched - start > Limits.MessageBytes || !input.Fill())
            {
                return searched;
            }
        }
    }

    private bool HasMore() => !input.Buffered.IsEmpty || input.Fill();
}
