using System.IO.Compression;
using System.Text;

namespace VcQueue.Lab.Tests;

public sealed class PackCommandTests : IDisposable
{
    private const string PodHeader = "name,cpu_milli,memory_mib,num_gpu,gpu_milli,gpu_spec\n";

    private readonly TempDirectory _scratch = new();

    public PackCommandTests() => File.WriteAllText(
        _scratch.File("nodes.csv"), "sn,cpu_milli,memory_mib,gpu,model\na,8000,64,2,T4\nb,8000,64,2,V100\ncpu-only,8000,64,0,\n");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Pack_AGzippedList_GivesTheShareThatItsPodsCanTake()
    {
        // Two pods fit on a GPU, and only on the two GPUs of one model: 4 × 400 of 4,000.
        await using (var packed = new GZipStream(File.Create(_scratch.File("pods.csv.gz")), CompressionMode.Compress))
        {
            packed.Write(Encoding.UTF8.GetBytes(PodHeader + "p,1000,4,1,400,T4|A10\n"));
        }

        var result = await LabCli.RunAsync(["pack", "--nodes", _scratch.File("nodes.csv"), _scratch.File("pods.csv.gz")]);

        Assert.Contains("| pods.csv.gz | 40.00 ± 0.00 | 40.00 ± 0.00 | 40.00 ± 0.00 |", result.RequireSuccess());
        Assert.Contains("1 node with no GPU", result.Error);
    }

    [Theory]
    [InlineData("name,cpu\n", "no header with the columns cpu_milli")]
    [InlineData(PodHeader + "p,1.5,4,1,400,\n", ":2: 'cpu_milli' must be a whole number")]
    [InlineData(PodHeader + "p,1,4,2,400,\n", "takes them whole")]
    [InlineData(PodHeader + "p,1,4,0,0,\n", "no pod that needs a GPU")]
    public void ReadPods_ABadList_SaysWhy(string text, string message)
    {
        File.WriteAllText(_scratch.File("pods.csv"), text);

        var fault = Assert.Throws<InputException>(() => OpenbFiles.ReadPods(_scratch.File("pods.csv"), null, _ => { }));

        Assert.Contains(message, fault.Message);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(500)]
    public void StreamOf_AShortOrALongList_AsksFor130PercentOfTheGpus(int length)
    {
        var trial = new PackingTrial([.. Enumerable.Repeat(new GpuNode(1, 1, 10, "T4"), 10)]);
        List<Pod> list = [.. Enumerable.Range(0, length).Select(index => new Pod(index, 0, 500, null))];

        var stream = trial.StreamOf(list, seed: 1);

        Assert.Equal(130_000, stream.Sum(pod => pod.Gpu));
        Assert.Equal(Math.Min(length, 260), stream.Take(length).Distinct().Count());
        Assert.NotEqual(stream, trial.StreamOf(list, seed: 2));
    }
}
