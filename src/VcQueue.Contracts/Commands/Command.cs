using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>Something asked of a substrate.</summary>
public abstract record Command
{
    private protected Command(string type) => Type = type;

    /// <summary>The command's name in JSON, such as <c>request</c>.</summary>
    [JsonPropertyOrder(-3)]
    public string Type { get; }

    /// <summary>When it arrives, in seconds. This drives the clock of a file; a worker uses its own.</summary>
    [JsonPropertyOrder(1)]
    public double? At { get; init; }

    /// <summary>What its sender wrote that was not understood. The answer repeats it. Equality leaves it out.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string>? Ignored { get; init => field = value is { Count: > 0 } ? value : null; }

    /// <summary>Who sent it, as the worker found out. It is never read from or written to JSON, and equality leaves it out.</summary>
    [JsonIgnore]
    public string? Caller { get; init; }

    /// <inheritdoc/>
    public virtual bool Equals(Command? other) => other is not null && EqualityContract == other.EqualityContract && At.Equals(other.At);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Type, At);
}

/// <summary>Input that is no valid command. It takes its place in the order, and is answered with <see cref="Refused"/>.</summary>
/// <param name="Reason">The kind of fault.</param>
/// <param name="Message">What is wrong, naming the field.</param>
/// <param name="Digest">A hash of the input, by which a repeat of it is known.</param>
/// <param name="RequestId">The request it names, if that much could be read.</param>
/// <param name="CommandId">The id it gives itself, if that much could be read.</param>
public sealed record InvalidCommand(
    RefusalReason Reason, string Message, string Digest, string? RequestId = null, string? CommandId = null) : Command("invalid")
{
    /// <summary>Whether it was meant as a quote or a dry run. Its refusal then goes only to the caller, with the sequence 0.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsQuestion { get; init; }

    /// <summary>The tenant that sent it, if that is known. Its refusal is then that tenant's.</summary>
    public string? Tenant { get; init; }
}
