using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Faults.Tests;

/// <summary>Messages to send, and the events of a run with no fault: what one engine, in this process, makes of them.</summary>
internal sealed class Script
{
    // Under covce each price depends on all that went before, so one command lost, doubled or out of turn shows in later events.
    public static readonly string[] Flags = ["--topology", "fat-tree:6", "--algorithm", "covce"];

    private readonly ExactlyOnceEngine _engine = new(
        new Engine(TopologyGenerators.FatTree(6), new EngineOptions { Algorithm = Algorithm.Covce }),
        new TransientIdMemory(),
        ExactlyOnceEngine.DefaultRetention);

    private readonly List<long> _sequences = [0];

    public List<byte[]> Messages { get; } = [];

    public List<byte[]> Events { get; } = [];

    /// <summary>The messages that are no valid command.</summary>
    public List<byte[]> Invalid { get; } = [];

    /// <summary>
    /// Requests and releases, with failing hardware, retries, conflicts and malformed messages among them. None has a
    /// duration, so the events do not depend on the clock.
    /// </summary>
    public static Script Random(int count, int seed = 1)
    {
        var (script, random) = (new Script(), new Random(seed));
        var nodes = script._engine.Engine.Topology.Nodes;
        List<string> live = [];
        Queue<string> failed = [];
        for (var index = 0; index < count - 1; index++)
        {
            var outcome = script.Add(Next(index));
            if (outcome is { Kind: OutcomeKind.New, Entry.Events: [Accepted accepted] })
            {
                live.Add(accepted.RequestId);
            }
        }

        return script.End();

        byte[] Next(int index) => index == 10 ? [] : random.Next(1000) switch
        {
            < 2 => Encoding.UTF8.GetBytes($"{{\"requestId\":\"cut{index}\",\"vms\":"),
            < 4 => Encoding.UTF8.GetBytes($"{{\"requestId\":\"bad{index}\",\"vms\":-1}}"),
            < 20 when index > 0 => script.Messages[random.Next(index)],
            _ => CommandJson.ToUtf8(NextCommand(index)),
        };

        Command NextCommand(int index) => random.Next(1000) switch
        {
            < 5 when failed.Count >= 3 => new Undrain($"c{index}", failed.Dequeue()),
            < 5 => new Fail($"c{index}", Failing(nodes[random.Next(nodes.Count)].Id)),
            < 8 when live.Count > 0 => new RequestCluster(live[^1], 99, 1, 1, index),
            < 400 when live.Count > 40 => new ReleaseCluster(TakeLive(random.Next(live.Count))),
            _ => new RequestCluster($"r{index}", random.Next(1, 7), random.Next(1, 7), random.Next(1, 9), random.Next(1, 1000)),
        };

        string Failing(string node)
        {
            failed.Enqueue(node);
            return node;
        }

        string TakeLive(int at)
        {
            var id = live[at];
            live.RemoveAt(at);
            return id;
        }
    }

    /// <summary>The commands, each decided at its own <see cref="Command.At"/>, so that expiries have a known place.</summary>
    public static Script Of(params Command[] commands)
    {
        var script = new Script();
        Array.ForEach(commands, command => script.Add(CommandJson.ToUtf8(command with { At = null }), command.At ?? 0));
        return script.End();
    }

    /// <summary>The last event once that many messages are answered.</summary>
    public long SequenceAfter(int messages) => _sequences[messages];

    // The last message is new, so its event shows that all before it, repeats too, were dealt with.
    private Script End()
    {
        Add(CommandJson.ToUtf8(new RequestCluster("last", 2, 2, 2, 500)));
        return this;
    }

    private Outcome Add(byte[] message, double time = 0)
    {
        var command = CommandJson.Read(message);
        var outcome = _engine.Apply(command, time);
        var entries = outcome.Kind == OutcomeKind.New ? outcome.Expiries.Append(outcome.Entry) : outcome.Expiries;
        Events.AddRange(entries.SelectMany(entry => entry.Events).Select(EventJson.ToUtf8));
        Messages.Add(message);
        _sequences.Add(Events.Count);
        if (command is InvalidCommand)
        {
            Invalid.Add(message);
        }

        return outcome;
    }
}
