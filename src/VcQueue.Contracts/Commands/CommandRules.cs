using System.Globalization;

namespace VcQueue.Contracts;

/// <summary>A value that breaks the rule for its field.</summary>
internal sealed class FieldException(RefusalReason reason, string message) : Exception(message)
{
    public RefusalReason Reason { get; } = reason;

    public static FieldException Malformed(string field, string problem) => new(RefusalReason.Malformed, $"'{field}' {problem}.");

    public static FieldException OverLimit(string field, string problem) => new(RefusalReason.OverLimit, $"'{field}' {problem}.");
}

/// <summary>The values each field may take, whether the command was read from JSON or built in code.</summary>
internal static class CommandRules
{
    /// <exception cref="FieldException">The first field that breaks its rule.</exception>
    public static void Check(Command command)
    {
        CheckRange("at", command.At ?? 0, 0, Limits.Seconds);
        switch (command)
        {
            case ClusterDemand demand:
                Check(demand);
                break;
            case ReleaseCluster release:
                CheckId("requestId", release.RequestId);
                break;
            case ElementCommand change:
                Check(change);
                break;
            case Extend extend:
                CheckId("commandId", extend.CommandId);
                CheckHardware(extend.Nodes, extend.Links);
                if (extend.Nodes.Count + extend.Links.Count == 0)
                {
                    throw FieldException.Malformed("nodes", "and 'links' are both empty, so there is nothing to add");
                }

                break;
        }
    }

    public static void CheckHardware(IReadOnlyList<Node> nodes, IReadOnlyList<Link> links)
    {
        var seen = new HashSet<string>(nodes.Count);
        CheckEach("nodes", nodes, node => CheckElement(node.Id, node.Capacity, node.Cost, seen));
        seen = new HashSet<string>(links.Count);
        CheckEach("links", links, link =>
        {
            CheckElement(link.Id, link.Capacity, link.Cost, seen);
            CheckId("source", link.Source);
            CheckId("target", link.Target);
            if (link.Source == link.Target)
            {
                throw FieldException.Malformed("target", $"is the link's own source, '{link.Source}'");
            }
        });
    }

    public static void CheckRange(string field, double value, double least, double most)
    {
        if (!(value >= least))
        {
            throw FieldException.Malformed(field, $"must be at least {Show(least)}, but is {Show(value)}");
        }

        if (value > most)
        {
            throw FieldException.OverLimit(field, $"must be at most {Show(most)}, but is {Show(value)}");
        }
    }

    public static void CheckId(string field, string? id)
    {
        if (string.IsNullOrWhiteSpace(id))
        {
            throw FieldException.Malformed(field, "must not be empty");
        }

        if (id.Length > Limits.IdLength)
        {
            throw FieldException.OverLimit(field, $"must be at most {Limits.IdLength} characters long, but has {id.Length}");
        }

        // Control characters would forge log lines, and PostgreSQL cannot store a NUL in text.
        if (id.AsSpan().ContainsAnyInRange('\0', '\x1f') || id.AsSpan().ContainsAnyInRange('\x7f', '\x9f'))
        {
            throw FieldException.Malformed(field, "must not hold control characters");
        }
    }

    /// <summary>The id of a bad command, if it is itself fit to be repeated in the refusal.</summary>
    public static string? IdIfValid(Func<string?> read)
    {
        try
        {
            var id = read();
            if (id is not null)
            {
                CheckId("id", id);
            }

            return id;
        }
        catch (FieldException)
        {
            return null;
        }
    }

    private static void Check(ClusterDemand demand)
    {
        CheckId("requestId", demand.RequestId);
        CheckRange("vms", demand.Vms, 1, Limits.Vms);
        CheckRange("bandwidth", demand.Bandwidth, 1, Limits.Amount);
        CheckRange("compute", demand.Compute, 1, Limits.Amount);
        CheckRange("benefit", demand.Benefit, 0, Limits.Money);
        if (demand.DurationSeconds is { } duration)
        {
            if (duration <= 0)
            {
                throw FieldException.Malformed("durationSeconds", $"must be above 0, but is {Show(duration)}");
            }

            CheckRange("durationSeconds", duration, 0, Limits.Seconds);
        }
    }

    private static void Check(ElementCommand change)
    {
        CheckId("commandId", change.CommandId);
        if (change.Node is null == change.Link is null)
        {
            throw FieldException.Malformed("node", "or 'link' must be given, and not both");
        }

        CheckId(change.Node is null ? "link" : "node", change.Node ?? change.Link);
        if (change is SetCapacity resize)
        {
            CheckRange("capacity", resize.Capacity, 0, Limits.Amount);
        }
    }

    private static void CheckElement(string id, long capacity, double cost, HashSet<string> seen)
    {
        CheckId("id", id);
        CheckRange("capacity", capacity, 0, Limits.Amount);
        CheckRange("cost", cost, 0, Limits.Money);
        if (!seen.Add(id))
        {
            throw FieldException.Malformed("id", $"is '{id}', which an earlier one has too");
        }
    }

    /// <summary>Runs a check on each item, and says which item a fault is in.</summary>
    public static void CheckEach<T>(string list, IEnumerable<T> items, Action<T> check)
    {
        var index = 0;
        try
        {
            foreach (var item in items)
            {
                check(item);
                index++;
            }
        }
        catch (FieldException fault)
        {
            throw new FieldException(fault.Reason, $"In {list}[{index}]: {fault.Message}");
        }
    }

    private static string Show(double value) => value.ToString(CultureInfo.InvariantCulture);
}
