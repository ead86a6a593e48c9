using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Runtime.InteropServices;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>What a process ends with.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    /// <summary>What a shell reports for a program that Ctrl-C ended.</summary>
    public const int Interrupted = 130;
}

/// <summary>
/// Runs a command line. A command reports bad usage or input by throwing <see cref="InputException"/>, and a failure by
/// throwing anything else; either becomes one line on standard error.
/// </summary>
internal static class CommandLineApp
{
    public static async Task<int> RunAsync(string program, RootCommand root, string[] args)
    {
        // An argument that starts with @ is a file name or an id here, not a file of more arguments.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            var help = $"{program}{PathOf(parsed.CommandResult.Command)} --help";
            return Report(program, $"{FirstProblem(parsed)} See '{help}'.", ExitCode.BadInput);
        }

        // Only an asynchronous command is handed the token. Any other is ended by the signal itself.
        using var stop = new CancellationTokenSource();
        var stopsItself = parsed.Action is AsynchronousCommandLineAction;
        using var interrupt = stopsItself ? StopOn(PosixSignal.SIGINT, stop) : null;
        using var terminate = stopsItself ? StopOn(PosixSignal.SIGTERM, stop) : null;
        try
        {
            var invocation = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
            return await parsed.InvokeAsync(invocation, stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return ExitCode.Interrupted;
        }
        catch (IOException fault) when (StandardOutput.IsClosedPipe(fault))
        {
            return ExitCode.Done;
        }
        catch (Exception fault) when (fault is InputException or TopologyException)
        {
            return Report(program, fault.Message, ExitCode.BadInput);
        }
        catch (Exception fault) when (Environment.GetEnvironmentVariable("VCQUEUE_DEBUG") is null)
        {
            return Report(program, fault.Message, ExitCode.Failed);
        }
    }

    // The first signal asks for an orderly stop. A second one ends the process.
    private static PosixSignalRegistration StopOn(PosixSignal signal, CancellationTokenSource stop) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
        });

    private static string FirstProblem(ParseResult parsed)
    {
        // A mistyped option is taken for an argument, and the parser would blame the word after it.
        var stray = parsed.Tokens.FirstOrDefault(
            token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal));
        return stray is not null ? $"There is no option '{stray.Value}' here."
            : parsed.UnmatchedTokens is [var unmatched, ..] ? $"'{unmatched}' is not a command or argument here."
            : parsed.Errors[0].Message;
    }

    private static string PathOf(Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? $"{PathOf(parent)} {command.Name}" : "";

    private static int Report(string program, string message, int exitCode)
    {
        StandardError.WriteLine($"{program}: {message}");
        return exitCode;
    }
}
