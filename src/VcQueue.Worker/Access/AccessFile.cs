using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using VcQueue.Contracts;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>The callers that an access file lists. An error never repeats a value from it, since any could be a misplaced token.</summary>
internal sealed class AccessFile
{
    private const int LongestName = 128;

    private static readonly string[] Fields = ["name", "token", "tokenSha256", "brokerUser", "role", "tenant"];

    private readonly List<(byte[] Hash, Caller Caller)> _byToken = [];
    private readonly Dictionary<string, Caller> _byBrokerUser = [];

    /// <exception cref="InputException">The text is no access file.</exception>
    public static AccessFile Parse(string path, string text)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            return Read(path, document.RootElement);
        }
        catch (JsonException fault)
        {
            throw new InputException(path, (fault.LineNumber ?? 0) + 1, "This is not valid JSON.");
        }
        catch (InvalidOperationException)
        {
            throw new InputException($"{path}: The name of a field is not valid Unicode.");
        }
    }

    // All hashes have one length, so comparing them does not give away the length of a token.
    public static byte[] HashOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));

    /// <summary>Takes the same time whichever token it is, if any.</summary>
    public Caller? FindByToken(byte[] hash)
    {
        Caller? found = null;
        foreach (var (known, caller) in _byToken)
        {
            found = CryptographicOperations.FixedTimeEquals(known, hash) ? caller : found;
        }

        return found;
    }

    public Caller? FindByBrokerUser(string user) => _byBrokerUser.GetValueOrDefault(user);

    private static AccessFile Read(string path, JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object
            || root.EnumerateObject().ToList() is not [{ Value.ValueKind: JsonValueKind.Array } callers]
            || !callers.Name.Equals("callers", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{path}: An access file is an object with one list, as in {{\"callers\":[…]}}.");
        }

        var file = new AccessFile();
        foreach (var (index, entry) in callers.Value.EnumerateArray().Index())
        {
            file.Add(entry, problem => new InputException($"{path}: Caller {index + 1} {problem}."));
        }

        return file;
    }

    private static Dictionary<string, string> FieldsOf(JsonElement entry, Func<string, InputException> bad)
    {
        Dictionary<string, string> fields = [];
        foreach (var given in entry.ValueKind == JsonValueKind.Object ? entry.EnumerateObject() : throw bad("is no object"))
        {
            var name = Array.Find(Fields, known => known.Equals(given.Name, StringComparison.OrdinalIgnoreCase))
                ?? throw bad($"has a field that is not one of {string.Join(", ", Fields)}");
            if (given.Value.ValueKind != JsonValueKind.Null
                && !fields.TryAdd(name, TextOf(given.Value) ?? throw bad($"needs text for '{name}'")))
            {
                throw bad($"has '{name}' twice");
            }
        }

        return fields;
    }

    private static string? TextOf(JsonElement value)
    {
        try
        {
            return value.GetString() is { Length: > 0 } text && !text.Any(char.IsControl) ? text : null;
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private static byte[]? HashIn(Dictionary<string, string> fields, Func<string, InputException> bad) =>
        (fields.GetValueOrDefault("token"), fields.GetValueOrDefault("tokenSha256")) switch
        {
            (null, null) => null,
            ({ } token, null) => HttpOptions.IsToken(token) ? HashOf(token) : throw bad("needs a token of printable ASCII with no spaces"),
            (null, { Length: 2 * SHA256.HashSizeInBytes } hex) when hex.All(char.IsAsciiHexDigit) => Convert.FromHexString(hex),
            (null, _) => throw bad("needs 64 hexadecimal digits for 'tokenSha256'"),
            _ => throw bad("has both 'token' and 'tokenSha256'. Keep one"),
        };

    private void Add(JsonElement entry, Func<string, InputException> bad)
    {
        var fields = FieldsOf(entry, bad);
        var (hash, user, tenant) = (HashIn(fields, bad), fields.GetValueOrDefault("brokerUser"), fields.GetValueOrDefault("tenant"));
        var role = fields.GetValueOrDefault("role")?.ToLowerInvariant() switch
        {
            "operator" => CallerRole.Operator,
            "tenant" => CallerRole.Tenant,
            "viewer" => CallerRole.Viewer,
            _ => throw bad("needs a 'role': operator, tenant or viewer"),
        };
        var caller = new Caller(fields.GetValueOrDefault("name") ?? user ?? tenant ?? role.ToString().ToLowerInvariant(), role, tenant);
        var problem = hash is null && user is null ? "needs a 'token', a 'tokenSha256' or a 'brokerUser'"
            : role == CallerRole.Tenant && tenant is null ? "has the role of a tenant, and needs a 'tenant'"
            : role != CallerRole.Tenant && tenant is not null ? $"has a 'tenant', which would not limit the role '{caller.RoleName}'"
            : tenant?.Contains('/', StringComparison.Ordinal) == true ? "has a 'tenant' with a slash, whose ids could be another's"
            : tenant?.Length >= Math.Min(LongestName, Limits.IdLength) || caller.Name!.Length > LongestName ? "has too long a name"
            : hash is not null && FindByToken(hash) is not null ? "has the token of an earlier one"
            : user is not null && !_byBrokerUser.TryAdd(user, caller) ? "has the 'brokerUser' of an earlier one"
            : null;
        if (problem is not null)
        {
            throw bad(problem);
        }

        if (hash is not null)
        {
            _byToken.Add((hash, caller));
        }
    }
}
