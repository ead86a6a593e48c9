using System.CommandLine;
using VcQueue.Core;
using EventJson = VcQueue.Contracts.EventJson;

namespace VcQueue.Cli;

/// <summary><c>vcqueue run</c>.</summary>
internal static class RunCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("file") { Description = CommandFileSettings.FileHelp };
        var command = new Command("run", "Decide a file of commands with the worker's engine, and write the events as JSON Lines.") { file };
        var settings = new EngineSettings();
        TopologySettings.AddTo(command);
        settings.AddTo(command);
        CommandFileSettings.AddTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            var engine = new ExactlyOnceEngine(
                new Engine(TopologySettings.Load(arguments), settings.Read(arguments)), new TransientIdMemory(), ExactlyOnceEngine.DefaultRetention);
            using var output = StandardOutput.Open();
            double time = 0;
            foreach (var read in CommandFileSettings.Read(arguments, parsed.GetRequiredValue(file)))
            {
                time = Math.Max(time, read.Command.At ?? time);
                var outcome = engine.Apply(read.Command, time);
                foreach (var answer in outcome.Expiries.Append(outcome.Entry).SelectMany(entry => entry.Events))
                {
                    EventJson.Write(output, answer);
                    output.WriteByte((byte)'\n');
                }
            }
        });
        return command;
    }
}
