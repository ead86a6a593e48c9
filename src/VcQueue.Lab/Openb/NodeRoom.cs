namespace VcQueue.Lab;

/// <summary>What is left on a node, going by the events alone. It checks the engine, and is what best fit chooses by.</summary>
internal sealed class NodeRoom(GpuNode node)
{
    private readonly long[] _gpus = [.. Enumerable.Repeat(OpenbFiles.WholeGpu, node.Gpus)];

    public long Cpu { get; private set; } = node.Cpu;

    public long Memory { get; private set; } = node.Memory;

    public long Gpu { get; private set; } = node.Gpus * OpenbFiles.WholeGpu;

    public bool Holds(Pod pod) => pod.Cpu <= Cpu && pod.Memory <= Memory && pod.Gpu <= Gpu
        && pod.Models?.Values.Contains(node.Model) != false
        && (pod.Gpu < OpenbFiles.WholeGpu ? _gpus.Max() : _gpus.AsSpan().Count(OpenbFiles.WholeGpu) * OpenbFiles.WholeGpu) >= pod.Gpu;

    /// <exception cref="InvalidDataException">The pod does not fit here, or not on those GPUs.</exception>
    public void Take(Pod pod, IReadOnlyList<int> gpus)
    {
        if (!Holds(pod) || gpus.Distinct().Count(gpu => _gpus[gpu] >= PieceOf(pod)) * PieceOf(pod) != pod.Gpu)
        {
            throw new InvalidDataException($"The engine put {pod} where it does not fit. This is a bug in VcQueue.");
        }

        (Cpu, Memory, Gpu) = (Cpu - pod.Cpu, Memory - pod.Memory, Gpu - pod.Gpu);
        foreach (var gpu in gpus)
        {
            _gpus[gpu] -= PieceOf(pod);
        }
    }

    private static long PieceOf(Pod pod) => Math.Min(pod.Gpu, OpenbFiles.WholeGpu);
}
