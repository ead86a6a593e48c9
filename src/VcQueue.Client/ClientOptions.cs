using VcQueue.Workloads;

namespace VcQueue.Client;

/// <summary>Which worker to call, and how. It is not a record, because a record's text form would show the token.</summary>
public sealed class ClientOptions
{
    /// <param name="url">The worker's address, with any prefix that a proxy serves it under. <c>http://</c> may be left out.</param>
    /// <exception cref="InputException">It is no such address.</exception>
    public ClientOptions(string url)
    {
        // The address is not repeated in the message, in case it holds a password.
        var full = (url.Contains("://", StringComparison.Ordinal) ? url : "http://" + url).TrimEnd('/') + "/";
        Url = Uri.TryCreate(full, UriKind.Absolute, out var parsed)
            && parsed is { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" }
            ? parsed
            : throw new InputException("--url must be an HTTP address such as http://127.0.0.1:8080, with no login or query in it.");
    }

    /// <summary>Longer than a worker waits for its own answer, so that its reason is heard.</summary>
    public static TimeSpan DefaultTimeout { get; } = TimeSpan.FromSeconds(40);

    public Uri Url { get; }

    public string? Token
    {
        get;
        init => field = value.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? throw new InputException("The token must be printable ASCII with no spaces.")
            : value;
    }

    /// <summary>A file of the PEM certificates to trust for HTTPS, in place of the system's.</summary>
    public string? AuthoritiesFile { get; init; }

    /// <summary>How long one call may take, with its retries.</summary>
    public TimeSpan Timeout { get; init; } = DefaultTimeout;
}
