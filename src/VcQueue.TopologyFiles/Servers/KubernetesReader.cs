using System.Globalization;
using System.Text.RegularExpressions;

namespace VcQueue.Workloads;

/// <summary>What <c>kubectl get nodes -o json</c> or <c>-o yaml</c> prints. A server has what its node can allocate to pods.</summary>
internal sealed partial class KubernetesReader(GraphDraft draft)
{
    private readonly OrderedDictionary<string, List<string>> _notes = [];

    public static void Read(IEnumerable<Outline> documents, GraphDraft draft)
    {
        var reader = new KubernetesReader(draft);
        draft.ListsServers = true;
        foreach (var item in documents.SelectMany(document => document["items"].IsPresent ? document["items"].Items
            : document.Fields.Count > 0 ? [document] : document.Items))
        {
            reader.ReadItem(item);
        }

        if (draft.Nodes.Items.Count == 0)
        {
            throw new InputException($"{draft.File}: The file has no Kubernetes node. Save what 'kubectl get nodes -o json' prints.");
        }

        foreach (var (note, names) in reader._notes)
        {
            draft.Warn($"{note}: {Words.List(names.Distinct())}.");
        }
    }

    [GeneratedRegex(@"^(?<number>\+?[0-9.]{1,24}([eE][+-]?[0-9]{1,2})?)(?<suffix>[KMGTPE]i|[numkMGTPE])?\z")]
    private static partial Regex QuantityForm();

    /// <summary>A quantity as Kubernetes writes it: <c>Mi</c> is 2²⁰, <c>M</c> is 10⁶ and <c>m</c> is 10⁻³.</summary>
    private static decimal? AmountOf(string text)
    {
        var match = QuantityForm().Match(text);
        var factor = match.Groups["suffix"].Value switch
        {
            [var prefix, 'i'] => 1L << (10 * ("KMGTPE".IndexOf(prefix) + 1)),
            [var prefix] => (decimal)Math.Pow(1000, "num kMGTPE".IndexOf(prefix) - 3),
            _ => 1,
        };
        return decimal.TryParse(match.Groups["number"].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && (double)number * (double)factor < 1e24 ? number * factor : null;
    }

    private void ReadItem(Outline item)
    {
        var name = item["metadata"]["name"].Text;
        if (item["kind"].Text is { } kind and not "Node")
        {
            Note("Passed over, as they are no nodes", $"{kind}/{name}");
            return;
        }

        var node = draft.Add(draft.Nodes, item.Line);
        node.Id = node.Name = name ?? throw draft.Fault(node, "The node has no 'metadata.name'.");
        foreach (var (key, value) in item["metadata"]["labels"].Fields)
        {
            node.SetLabel(key, value.Text ?? "");
        }

        ReadSize(node, item["status"]);
        ReadState(node, item["spec"], item["status"]);
    }

    private void ReadSize(DraftElement node, Outline status)
    {
        var amounts = status["allocatable"].Fields;
        if (amounts.Count == 0)
        {
            amounts = status["capacity"].Fields;
            Note(amounts.Count > 0 ? "With no 'allocatable', these get their 'capacity'" : "These have no size, and hold no VMs", node.Id!);
        }

        node.Capacity = "0";
        foreach (var (resource, value) in amounts)
        {
            var amount = AmountOf(value.Text ?? "")
                ?? throw draft.Fault(value.Line, $"{Words.Quote(resource)} is {Words.Quote(value.Text ?? "")}, which is no quantity.");

            // In bytes a large disk would pass the limit on amounts.
            var isBytes = resource is "memory" or "ephemeral-storage" or "storage"
                || resource.StartsWith("hugepages-", StringComparison.Ordinal);
            var whole = decimal.Floor(resource == "cpu" ? amount * 1000 : isBytes ? amount / (1 << 20) : amount);
            if (resource == "cpu")
            {
                node.Capacity = whole.ToString(CultureInfo.InvariantCulture);
            }
            else if (whole > 0)
            {
                node.SetResource(resource, whole.ToString(CultureInfo.InvariantCulture));
                if (isBytes)
                {
                    Note("Compute is in millicores, and these are in MiB", resource);
                }
            }
        }
    }

    private void ReadState(DraftElement node, Outline spec, Outline status)
    {
        var ready = status["conditions"].Items.FirstOrDefault(condition => condition["type"].Text == "Ready")?["status"].Text;
        var cause = Words.Flag(spec["unschedulable"].Text ?? "") == true ? "cordoned"
            : Words.Flag(ready ?? "true") != true ? "not ready"
            : null;
        if (cause is not null)
        {
            node.Drained = "true";
            Note($"These are {cause}, and start drained", node.Id!);
        }

        // A cordon or a fault also shows as a taint, which would outlast an undrain.
        foreach (var taint in spec["taints"].Items)
        {
            if (taint["key"].Text is { } key && !(cause is not null && key.StartsWith("node.kubernetes.io/", StringComparison.Ordinal)))
            {
                node.SetLabel($"taint:{key}", taint["effect"].Text ?? "");
                Note("Taints keep no VM away. Each is a label with its effect as the value, for 'avoid'", $"taint:{key}");
            }
        }
    }

    private void Note(string note, string name)
    {
        _notes.TryAdd(note, []);
        _notes[note].Add(name);
    }
}
