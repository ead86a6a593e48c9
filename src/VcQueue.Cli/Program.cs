using System.CommandLine;
using VcQueue.Cli;

var root = new RootCommand("Admits virtual clusters to a datacenter and places them, exactly and in order.")
{
    ServeCommand.Create(),
    DemoCommand.Create(),
    ClusterCommands.Submit(),
    ClusterCommands.Quote(),
    ClusterCommands.Release(),
    StatusCommand.Create(),
    HardwareCommands.Drain(),
    HardwareCommands.Undrain(),
    HardwareCommands.Fail(),
    HardwareCommands.SetCapacity(),
    SendCommand.Create(),
    RunCommand.Create(),
    GenerateCommand.Create(),
    LoadCommand.Create(),
    TopologyCommand.Create(),
    JournalCommand.Create(),
};

return await CommandLineApp.RunAsync("vcqueue", root, args);
