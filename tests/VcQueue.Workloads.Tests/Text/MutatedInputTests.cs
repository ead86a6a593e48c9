using System.Text;
using VcQueue.Contracts;

namespace VcQueue.Workloads.Tests;

/// <summary>Whatever a file holds, a reader gives a valid result or an <see cref="InputException"/> that names the file.</summary>
public class MutatedInputTests
{
    private const int Rounds = 1200;

    private static readonly byte[][] Pieces =
    [
        .. "\" [ ] { } < > , ; = # \\ & - . \n \r \t \0".Split(' ').Select(Encoding.UTF8.GetBytes),
        .. "-1 0 1e999 1e-999 NaN 99999999999999999999 1,234 10G \\ud800 &#0; &#xD800; &x; null [0-9999999]"
            .Split(' ').Select(Encoding.UTF8.GetBytes),
        [0xFF, 0xFE], [0x1F, 0x8B], [0xC3], [(byte)' '],
    ];

    public static TheoryData<string> TopologyFormats => [.. Samples.Topologies.Keys];

    public static TheoryData<string> CommandFormats => [.. CommandSamples.All.Keys];

    [Theory]
    [MemberData(nameof(TopologyFormats))]
    public void Topology_Mutated_IsRefusedOrSurvivesExport(string format) => Mutate(Samples.Topologies[format], "net", (file, seed) =>
    {
        var options = new TopologyOptions { LinkCapacityUnit = seed % 4 == 0 ? new Quantity(0.5m) : null };
        var exported = Files.Json(Files.Topology(file, options, name: $"net.{format}"));
        Assert.Equal(exported, Files.Json(Files.Topology(exported)));
    });

    [Theory]
    [MemberData(nameof(CommandFormats))]
    public void Commands_Mutated_AreRefusedOrMeanTheSameToAWorker(string format) => Mutate(CommandSamples.All[format], "in", (file, _) =>
    {
        foreach (var record in CommandFiles.Records(file))
        {
            var atWorker = CommandJson.Read(record.ToMessage());
            Assert.True(record.Command == atWorker
                || (format is "csv" or "rules" && (record.Command, atWorker) is (InvalidCommand, InvalidCommand)));
        }
    });

    private static void Mutate(string sample, string name, Action<Stream, int> check)
    {
        var readable = 0;
        for (var seed = 0; seed < Rounds; seed++)
        {
            var mutant = Mutant(Encoding.UTF8.GetBytes(sample), new SeededRandom(seed));
            switch (Record.Exception(() => check(new MemoryStream(mutant), seed)))
            {
                case null:
                    readable++;
                    break;
                case InputException fault when fault.Message.StartsWith(name, StringComparison.Ordinal):
                    break;
                case var fault:
                    Assert.Fail($"Seed {seed}:\n{Encoding.UTF8.GetString(mutant)}\n{fault}");
                    break;
            }
        }

        Assert.InRange(readable, Rounds / 100, Rounds);
    }

    private static byte[] Mutant(byte[] bytes, SeededRandom random)
    {
        for (var edits = random.Between(1, 3); edits > 0; edits--)
        {
            var start = (int)random.Between(0, bytes.Length);
            var end = (int)Math.Min(bytes.Length, start + random.Between(0, 6));
            bytes = random.Between(0, 9) switch
            {
                0 => bytes[..start],
                1 => [.. bytes[..end], .. bytes[(int)random.Between(0, end)..]],
                2 or 3 => [.. bytes[..start], .. bytes[end..]],
                _ => [.. bytes[..start], .. Pieces[random.Between(0, Pieces.Length - 1)], .. bytes[end..]],
            };
        }

        return bytes;
    }
}
