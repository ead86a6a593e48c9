namespace VcQueue.Contracts;

/// <summary>The largest input that is read. Anything past a limit is refused as <c>over-limit</c>.</summary>
public static class Limits
{
    /// <summary>Bytes in one command.</summary>
    public static int MessageBytes => 1 << 20;

    /// <summary>Levels of JSON nesting in one command.</summary>
    public static int Nesting => 32;

    /// <summary>UTF-16 code units in the id of a request, command, node or link.</summary>
    public static int IdLength => 256;

    /// <summary>VMs in one request.</summary>
    public static int Vms => 100_000;

    /// <summary>A capacity, or one VM's compute or bandwidth. Sums over a whole substrate then fit 64 bits.</summary>
    public static long Amount => 1_000_000_000_000;

    /// <summary>A benefit, or an element's cost. Every price and sum of prices then stays finite.</summary>
    public static double Money => 1e18;

    /// <summary>A duration, or a time on a file's clock, in seconds.</summary>
    public static double Seconds => 1e12;

    /// <summary>Nodes and links of one substrate, together.</summary>
    public static int Elements => 1_000_000;
}
