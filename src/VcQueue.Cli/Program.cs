using System.CommandLine;

var root = new RootCommand("Admission and placement of virtual clusters.");
return await root.Parse(args).InvokeAsync();
