namespace VcQueue.Contracts;

/// <summary>At most <paramref name="Max"/> VMs on the servers of each value of a label. A server without the label is not used.</summary>
/// <param name="Label">The label, such as <c>rack</c>.</param>
/// <param name="Max">At least 1.</param>
public sealed record SpreadRule(string Label, int Max);
