namespace VcQueue.Journal;

/// <summary>Which history a substrate's events belong to, and which part of it the store still holds.</summary>
/// <param name="FirstFormat">The format of the release that read the starting topology.</param>
internal sealed record StoredHistory(string Id, long Generation, long Since, long FirstFormat)
{
    /// <summary>Stands in for the record in a store of format 1, which has none.</summary>
    public static StoredHistory OfFormat1 { get; } = new("", 0, 0, 1);

    /// <summary>A rollback that a worker noticed, and that no operator has accepted yet.</summary>
    public Rollback? Held { get; init; }

    /// <summary>The events up to this one are past their retention. Of their entries, only those that an id names are kept.</summary>
    public long Dropped { get; init; }

    /// <summary>The <see cref="Documents.BaseSnapshot"/> is of this event or a later one. Never less than <see cref="Dropped"/>.</summary>
    public long Base { get; init; }

    public static StoredHistory New(long format) => new(Guid.NewGuid().ToString(), 1, 0, format);

    public JournalIdentity ToIdentity() => new(Id, Generation, Since);

    // A counter would go back with the store, and two restores of one backup would get the same number. The clock does not.
    public StoredHistory NextGeneration(long since) =>
        this with { Generation = Math.Max(Generation + 1, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()), Since = since, Held = null };
}

/// <param name="Reached">The event that the history is known to have reached.</param>
/// <param name="Kept">The last event that the store surely has as it was; 0 if later ones were written over at an unknown place.</param>
internal sealed record Rollback(long Reached, long Kept)
{
    public string Describe() => Kept > 0
        ? $"It went back in time: it ends at event {Kept}, but had reached event {Reached}."
        : $"It went back in time: it no longer holds the history that had reached event {Reached}.";
}
