namespace VcQueue.Contracts;

/// <summary>What a demand asks for, and its decision repeats.</summary>
internal interface IClusterTerms
{
    int Vms { get; }

    long Bandwidth { get; }

    long Compute { get; }

    IReadOnlyDictionary<string, long>? Resources { get; }

    IReadOnlyDictionary<string, LabelValues>? Selector { get; }

    IReadOnlyDictionary<string, LabelValues>? Avoid { get; }

    string? Within { get; }

    SpreadRule? Spread { get; }

    int? MaxPerNode { get; }
}
