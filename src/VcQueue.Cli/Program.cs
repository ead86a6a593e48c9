using System.CommandLine;
using VcQueue.Cli;

var root = new RootCommand("Admits virtual clusters to a datacenter and places them, exactly and in order.")
{
    RunCommand.Create(),
    GenerateCommand.Create(),
    TopologyCommand.Create(),
};

return await CommandLineApp.RunAsync("vcqueue", root, args);
