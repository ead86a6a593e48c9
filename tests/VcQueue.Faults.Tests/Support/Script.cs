using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Faults.Tests;

/// <summary>Messages to send, and the events of a run with no fault: what one engine, in this process, makes of them.</summary>
internal sealed class Script
{
    private readonly ExactlyOnceEngine _engine;
    private readonly List<long> _sequences = [0];

    private Script(Topology topology, EngineOptions options, string[] flags)
    {
        (Topology, Options, Flags) = (topology, options, flags);
        _engine = new ExactlyOnceEngine(new Engine(topology, options), new TransientIdMemory(), ExactlyOnceEngine.DefaultRetention);
    }

    public Topology Topology { get; }

    public EngineOptions Options { get; }

    /// <summary>The same two, as options of <c>serve</c>.</summary>
    public string[] Flags { get; }

    /// <summary>The live clusters that <see cref="Events"/> describe.</summary>
    public Bookkeeper Books { get; } = new();

    public List<byte[]> Messages { get; } = [];

    public List<byte[]> Events { get; } = [];

    /// <summary>The messages that are no valid command.</summary>
    public List<byte[]> Invalid { get; } = [];

    /// <summary>
    /// Commands of every type on a fat-tree, with retries, conflicts and malformed messages among them. None has a duration, so the
    /// events do not depend on the clock.
    /// </summary>
    public static Script Random(int count, int seed = 1) => OnFatTree().Fill(count, seed);

    /// <summary>The same on a GPU pod, with resources and devices, under ecmp and the default algorithm.</summary>
    public static Script RandomOnPod(int count, int seed = 1) => new Script(
        TopologyGenerators.GpuPod(4, 6, 2, null, null),
        new EngineOptions { Routing = Routing.Ecmp },
        ["--topology", "gpu-pod:4,6,2", "--routing", "ecmp"]).Fill(count, seed);

    /// <summary>The commands, each decided at its own <see cref="Command.At"/>, so that expiries have a known place.</summary>
    public static Script Of(params Command[] commands)
    {
        var script = OnFatTree();
        Array.ForEach(commands, command => script.Add(CommandJson.ToUtf8(command with { At = null }), command.At ?? 0));
        return script.End();
    }

    /// <summary>The last event once that many messages are answered.</summary>
    public long SequenceAfter(int messages) => _sequences[messages];

    // Under covce each price depends on all that went before, so one command lost, doubled or out of turn shows in later events.
    private static Script OnFatTree() => new(
        TopologyGenerators.FatTree(6),
        new EngineOptions { Algorithm = Algorithm.Covce },
        ["--topology", "fat-tree:6", "--algorithm", "covce"]);

    private Script Fill(int count, int seed)
    {
        var random = new Random(seed);
        var commands = new RandomCommands(Topology, Books, random);
        for (var index = 0; index < count - 1; index++)
        {
            Add(index == 10 ? [] : random.Next(1000) switch
            {
                < 2 => Encoding.UTF8.GetBytes($"{{\"requestId\":\"cut{index}\",\"vms\":"),
                < 4 => Encoding.UTF8.GetBytes($"{{\"requestId\":\"bad{index}\",\"vms\":-1}}"),
                < 20 when index > 0 => Messages[random.Next(index)],
                < 23 when Books.Live.Count > 0 => CommandJson.ToUtf8(new RequestCluster(Books.Live.Last(), 99, 1, 1, index)),
                _ => CommandJson.ToUtf8(commands.Next(index)),
            });
        }

        return End();
    }

    // The last message is new, so its event shows that all before it, repeats too, were dealt with.
    private Script End()
    {
        Add(CommandJson.ToUtf8(new RequestCluster("last", 2, 2, 2, 500)));
        return this;
    }

    private void Add(byte[] message, double time = 0)
    {
        var command = CommandJson.Read(message);
        var outcome = _engine.Apply(command, time);
        var entries = outcome.Kind == OutcomeKind.New ? outcome.Expiries.Append(outcome.Entry) : outcome.Expiries;
        foreach (var happened in entries.SelectMany(entry => entry.Events))
        {
            Events.Add(EventJson.ToUtf8(happened));
            Books.Read(happened);
        }

        Messages.Add(message);
        _sequences.Add(Events.Count);
        if (command is InvalidCommand)
        {
            Invalid.Add(message);
        }
    }
}
