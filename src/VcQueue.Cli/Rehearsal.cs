using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Cli;

/// <summary>
/// A short command spends most of its time loading code. While the first core reads the command line, a second runs the later
/// steps once on made-up input, and throws the result away.
/// </summary>
internal static class Rehearsal
{
    public static void Start(Action rehearse)
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(rehearse.Invoke) { IsBackground = true, Name = "Rehearsal" }.Start();
        }
    }

    public static void Deciding()
    {
        var engine = new Engine(TopologyGenerators.FatTree(4), new EngineOptions());
        EventJson.ToUtf8(engine.Apply(new RequestCluster("r", 4, 10, 20, 100), 0).Entry.Answer);
        engine.Measure();
    }

    public static void ReadingAnAnswer() => EventJson.Read("""
        {"type":"accepted","sequence":1,"requestId":"r","vms":1,"bandwidth":1,"compute":1,"benefit":1,"price":1,"embedding":
        {"switch":"s","placements":[{"node":"h","vms":1,"path":["l"]}],"links":[{"link":"l","bandwidth":1}]}}
        """u8);
}
