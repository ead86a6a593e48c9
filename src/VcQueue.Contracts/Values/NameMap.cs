using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace VcQueue.Contracts;

/// <summary>An immutable map in the order of its names. It compares by content, so that the records that hold one do too.</summary>
internal sealed class NameMap<T> : IReadOnlyDictionary<string, T>
    where T : notnull
{
    private readonly string[] _names;
    private readonly T[] _values;

    public NameMap(IReadOnlyDictionary<string, T> source)
    {
        (_names, _values) = ([.. source.Keys], [.. source.Values]);
        Array.Sort(_names, _values, StringComparer.Ordinal);
    }

    public int Count => _names.Length;

    public IEnumerable<string> Keys => _names.AsReadOnly();

    public IEnumerable<T> Values => _values.AsReadOnly();

    public T this[string key] => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"'{key}' is not in the map.");

    public bool ContainsKey(string key) => TryGetValue(key, out _);

    public bool TryGetValue(string key, [MaybeNullWhen(false)] out T value)
    {
        var index = Array.BinarySearch(_names, key, StringComparer.Ordinal);
        value = index < 0 ? default : _values[index];
        return index >= 0;
    }

    public IEnumerator<KeyValuePair<string, T>> GetEnumerator()
    {
        for (var index = 0; index < _names.Length; index++)
        {
            yield return new(_names[index], _values[index]);
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override bool Equals(object? obj) =>
        obj is NameMap<T> other && _names.SequenceEqual(other._names) && _values.SequenceEqual(other._values);

    public override int GetHashCode() => _names.Zip(_values).Aggregate(0, HashCode.Combine);

    public override string ToString() => string.Join(", ", this.Select(pair => $"{pair.Key}={pair.Value}"));
}

internal static class NameMap
{
    [return: NotNullIfNotNull(nameof(source))]
    public static IReadOnlyDictionary<string, T>? Of<T>(IReadOnlyDictionary<string, T>? source)
        where T : notnull => source is null or NameMap<T> ? source : new NameMap<T>(source);

    public static IReadOnlyDictionary<string, T>? UnlessEmpty<T>(IReadOnlyDictionary<string, T>? source)
        where T : notnull => source is { Count: > 0 } ? Of(source) : null;
}
