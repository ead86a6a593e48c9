namespace VcQueue.Deploy.Tests;

/// <summary>The checkout that the tests were built in.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Version { get; } = typeof(Core.Engine).Assembly.GetName().Version!.ToString(3);

    public static string PathOf(string file) => Path.GetFullPath(file, Root);

    public static string Read(string file) => File.ReadAllText(PathOf(file));

    private static string FindRoot(DirectoryInfo directory) => File.Exists(Path.Combine(directory.FullName, "VcQueue.sln"))
        ? directory.FullName
        : FindRoot(directory.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout."));
}
