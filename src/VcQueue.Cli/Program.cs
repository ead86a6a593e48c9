using System.CommandLine;
using VcQueue.Cli;

var root = new RootCommand("Admits virtual clusters to a datacenter and places them, exactly and in order.")
{
    ServeCommand.Create(),
    DemoCommand.Create(),
    ClusterCommands.Submit(),
    ClusterCommands.Quote(),
    ClusterCommands.Adopt(),
    ClusterCommands.Resize(),
    ClusterCommands.Release(),
    QuestionCommands.Status(),
    QuestionCommands.List(),
    QuestionCommands.Headroom(),
    HardwareCommands.Drain(),
    HardwareCommands.Undrain(),
    HardwareCommands.Fail(),
    HardwareCommands.SetCapacity(),
    QuotaCommand.Create(),
    SendCommand.Create(),
    RunCommand.Create(),
    GenerateCommand.Create(),
    LoadCommand.Create(),
    TopologyCommand.Create(),
    JournalCommand.Create(),
};

return await CommandLineApp.RunAsync("vcqueue", root, args);
