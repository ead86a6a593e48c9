using System.IO.Compression;
using System.Text;
using VcQueue.Contracts;

namespace VcQueue.Workloads.Tests;

public class SavedFormsTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["byte-order mark"] = text => Marked(Encoding.UTF8, text),
        ["UTF-16"] = text => Marked(Encoding.Unicode, text),
        ["UTF-16, big-endian"] = text => Marked(Encoding.BigEndianUnicode, text),
        ["UTF-16, unmarked"] = Encoding.Unicode.GetBytes,
        ["UTF-32"] = text => Marked(Encoding.UTF32, text),
        ["CRLF"] = text => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n") + "\r\n \r\n"),
        ["CR"] = text => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r")),
        ["gzip"] = text => Packed(Marked(Encoding.Unicode, text)),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void EveryFormat_SavedAnotherWayAndArrivingByteByByte_ReadsTheSame(string form)
    {
        Assert.All(Samples.Topologies.Values, text =>
            Assert.Equal(Files.Json(Files.Topology(text)), Files.Json(Files.Topology(Trickled(Forms[form](text))))));
        Assert.All(CommandSamples.All.Values, text =>
            Assert.Equal(CommandFiles.Records(text), CommandFiles.Records(Trickled(Forms[form](text)))));
    }

    [Fact]
    public void Gzip_CutShort_IsAnErrorAndNotAShorterFile()
    {
        var packed = Packed(Encoding.UTF8.GetBytes(CommandSamples.All["lines"]));

        var fault = Assert.Throws<InputException>(() => CommandFiles.Records(new MemoryStream(packed[..^20])).ToList());

        Assert.Equal("in: The gzip data is damaged or cut short.", fault.Message);
    }

    [Theory]
    [InlineData("PK\x03\x04rest", "Save the sheet as CSV")]
    [InlineData("\0\0\0\0", "not a text file")]
    [InlineData(" \n", "is empty")]
    [InlineData("hello\nworld", "not JSON, GraphML")]
    public void Topology_OfNoFormat_SaysWhatItIs(string text, string expected) => Assert.Contains(expected, Files.TopologyFault(text));

    [Fact]
    public void LegacyCodePage_InAnIdOrNot_IsRefusedOnlyWhereItMatters()
    {
        static MemoryStream Latin1(string text) => new(Encoding.Latin1.GetBytes(text));

        Assert.Single(Files.Topology(Latin1("source,target,note\na,b,Zürich")).Links);
        Assert.Equal("zürich", Files.Topology(Latin1(Samples.Topologies["graphml"].Replace("utf-8", "windows-1252"))).Nodes[0].Id);
        Assert.Contains(
            "Save the file as UTF-8", Assert.Throws<InputException>(() => Files.Topology(Latin1(Samples.Topologies["csv"]))).Message);
    }

    [Fact]
    public void Topology_OverTheByteLimit_IsRefusedUnread()
    {
        using var huge = new Huge();

        Assert.Equal("net: The file is over the limit of 256 MiB.", Assert.Throws<InputException>(() => Files.Topology(huge)).Message);
        Assert.Equal(0, huge.Position);
    }

    [Fact]
    public void Table_WithALineOverTheLimit_IsRefusedAtThatLine() => Assert.Equal(
        $"net:2: The line is over the limit of {Limits.MessageBytes} bytes.",
        Files.TopologyFault($"source,target\na,{new string('b', 3 * Limits.MessageBytes)}\n"));

    private static byte[] Marked(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];

    private static Pipe Trickled(byte[] bytes) => new(bytes.Chunk(1));

    private static byte[] Packed(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionMode.Compress))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private sealed class Huge() : MemoryStream("{}"u8.ToArray())
    {
        public override long Length => 1L << 30;
    }
}
