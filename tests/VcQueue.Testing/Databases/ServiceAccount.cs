namespace VcQueue.Testing;

/// <summary>PostgreSQL and PgBouncer refuse to run as root, so root runs them as <c>postgres</c>.</summary>
internal static class ServiceAccount
{
    public static ChildProcess Start(string program, string[] arguments, string directory) => Environment.IsPrivilegedProcess
        ? ChildProcess.Start("setpriv", ["--reuid=postgres", "--regid=postgres", "--clear-groups", program, .. arguments], null, directory)
        : ChildProcess.Start(program, arguments, null, directory);

    /// <summary>Makes a directory and its files the account's, and nobody else's.</summary>
    public static async Task HandOverAsync(string directory)
    {
        await using var chmod = ChildProcess.Start("chmod", ["-R", "go-rwx", directory]);
        (await chmod.CompleteAsync()).RequireSuccess();
        if (Environment.IsPrivilegedProcess)
        {
            await using var chown = ChildProcess.Start("chown", ["-R", "postgres:", directory]);
            (await chown.CompleteAsync()).RequireSuccess();
        }
    }
}
