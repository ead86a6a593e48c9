using VcQueue.Contracts;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>A node of the trace.</summary>
internal sealed record GpuNode(long Cpu, long Memory, int Gpus, string Model);

/// <summary>A pod of the trace.</summary>
/// <param name="Gpu">In thousandths of a GPU: a part of one, or several whole ones.</param>
/// <param name="Models">The GPU models that it may run on; null for any.</param>
internal sealed record Pod(long Cpu, long Memory, long Gpu, LabelValues? Models);

/// <summary>Reads the node list and the pod lists of Alibaba's openb GPU trace.</summary>
internal static class OpenbFiles
{
    public const long WholeGpu = 1000;

    private const int MostGpus = 64;
    private const long MostBytes = 64 << 20;

    public static List<GpuNode> ReadNodes(string path, DecimalMark? mark, Action<string> warn)
    {
        var nodes = Read(path, ["cpu_milli", "memory_mib", "gpu", "model"], mark, warn, row =>
            new GpuNode(row.Whole("cpu_milli"), row.Whole("memory_mib"), (int)row.Whole("gpu", MostGpus), row.Text("model")));
        if (nodes.RemoveAll(node => node.Gpus == 0) is > 0 and var removed)
        {
            warn($"{path}: Left out {Words.Count(removed, "node")} with no GPU, as FGD's method does.");
        }

        return nodes.Count > 0 ? nodes : throw new InputException($"{path} has no node with a GPU.");
    }

    public static List<Pod> ReadPods(string path, DecimalMark? mark, Action<string> warn)
    {
        var pods = Read(path, ["cpu_milli", "memory_mib", "num_gpu", "gpu_milli"], mark, warn, PodOf);
        return pods.Exists(pod => pod.Gpu > 0) ? pods : throw new InputException($"{path} has no pod that needs a GPU.");
    }

    private static Pod PodOf(Row row)
    {
        var (gpus, each) = (row.Whole("num_gpu", MostGpus), row.Whole("gpu_milli", WholeGpu));
        var models = row.Text("gpu_spec").Split('|', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var pod = new Pod(row.Whole("cpu_milli"), row.Whole("memory_mib"), gpus * each, models is [] ? null : new(models.Distinct()));
        return gpus > 1 && each != WholeGpu ? throw row.Fault("A pod with several GPUs takes them whole, so 'gpu_milli' must be 1000.")
            : pod is { Cpu: 0, Memory: 0, Gpu: 0 } ? throw row.Fault("The pod needs nothing.")
            : pod;
    }

    private static List<T> Read<T>(string path, string[] columns, DecimalMark? mark, Action<string> warn, Func<Row, T> parse)
    {
        using var file = InputFile.Open(path);
        var (name, keys) = (InputFile.NameOf(path), Array.ConvertAll(columns, Words.Key));
        var sheet = Sheet.Open(InputFile.Decode(file, name, MostBytes), header => keys.All(header.Contains), mark)
            ?? throw new InputException($"{name} has no header with the columns {string.Join(", ", columns)}.");
        return
        [
            .. sheet.Rows(warn).Select(cells =>
                sheet.Misfit(cells) is { } misfit ? throw new InputException(name, cells.Line, misfit) : parse(new Row(sheet, cells))),
        ];
    }

    private readonly record struct Row(Sheet Sheet, SheetRow Cells)
    {
        public string Text(string column) => Cells[Sheet.Column(Words.Key(column))] is var text && text.Length <= Limits.IdLength
            ? text
            : throw Fault($"'{column}' is longer than {Limits.IdLength} characters.");

        public long Whole(string column, long? most = null) =>
            Sheet.Numbers.Read(Text(column), Cells.Line) is >= 0 and { } number && number <= (most ?? Limits.Amount) && number % 1 == 0
                ? (long)number
                : throw Fault($"'{column}' must be a whole number from 0 to {most ?? Limits.Amount}, but is {Words.Quote(Text(column))}.");

        public InputException Fault(string message) => new(Sheet.File, Cells.Line, message);
    }
}
