using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>How a search for the cheapest embedding ended.</summary>
public enum OracleStatus
{
    /// <summary>The cheapest embedding costs less than the budget.</summary>
    Found,

    /// <summary>Embeddings exist, and none costs less than the budget.</summary>
    OverBudget,

    /// <summary>No embedding exists, at any price.</summary>
    DoesNotFit,

    /// <summary>The work limit was reached before any embedding was found or ruled out.</summary>
    TooHard,
}

/// <summary>The result of a search.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Price">The sum of load × unit price over the embedding, if one was found.</param>
/// <param name="Embedding">The cheapest embedding, if one was found.</param>
public readonly record struct OracleAnswer(OracleStatus Status, double Price = 0, Embedding? Embedding = null)
{
    private readonly bool _isCutShort;

    /// <summary>False if the work limit cut the search short, so that a cheaper embedding may exist.</summary>
    public bool Exact
    {
        get => !_isCutShort;
        init => _isCutShort = !value;
    }
}
