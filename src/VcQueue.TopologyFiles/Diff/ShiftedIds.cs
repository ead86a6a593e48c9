namespace VcQueue.Workloads;

/// <summary>
/// networkx, igraph and yEd number nodes by position, so deleting one gives its id to the next. A diff by id would then
/// fail the wrong server.
/// </summary>
internal static class ShiftedIds
{
    /// <exception cref="InputException">An id of the older file stands for another node in the newer.</exception>
    public static void Refuse(GraphDraft older, GraphDraft newer)
    {
        if (newer.Options.NodeIdAttribute is not null)
        {
            return;
        }

        var (before, after) = (CaptionsOf(older), CaptionsOf(newer));
        var (textsBefore, textsAfter) = (TextsOf(before), TextsOf(after));
        foreach (var (id, old) in before)
        {
            // A node that was only renamed takes no other node's name, and leaves its own to none.
            if (after.TryGetValue(id, out var now) && now.Text != old.Text
                && (textsAfter.Contains(old.Text) || textsBefore.Contains(now.Text)))
            {
                throw new InputException(
                    $"The node ids have shifted against their labels: {Words.Quote(id)} is {Words.Quote(old.Text)} in {older.File}, but "
                    + $"{Words.Quote(now.Text)} in {newer.File}, so a diff would hit the wrong nodes. Name them with --node-id-attribute "
                    + $"{now.Attribute}, as the worker must too. If the ids are right, give --node-id-attribute id.");
            }
        }

        if (before.Count == 0 && newer.Nodes.Items.Count < older.Nodes.Items.Count && IsNumbered(older) && IsNumbered(newer))
        {
            newer.Warn("The nodes are numbered by position and have no labels, so the last ones are taken as those that were removed.");
        }
    }

    private static Dictionary<string, Caption> CaptionsOf(GraphDraft draft) =>
        draft.Nodes.Items.Where(node => node.Caption is not null).ToDictionary(node => node.Id!, node => node.Caption!);

    // A label that many nodes have, such as "server", tells nothing.
    private static HashSet<string> TextsOf(Dictionary<string, Caption> captions) =>
        [.. captions.Values.CountBy(caption => caption.Text).Where(text => text.Value == 1).Select(text => text.Key)];

    private static bool IsNumbered(GraphDraft draft) =>
        draft.Nodes.Items.Index().All(node => node.Item.Id!.TrimStart('n') == $"{node.Index}");
}
