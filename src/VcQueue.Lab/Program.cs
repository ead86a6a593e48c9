using System.CommandLine;

var root = new RootCommand("Experiments and offline bounds for VcQueue.");
return await root.Parse(args).InvokeAsync();
