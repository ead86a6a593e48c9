using System.CommandLine;
using System.Text.Json;
using VcQueue.Cli;
using VcQueue.Workloads;
using Accepted = VcQueue.Contracts.Accepted;
using EventJson = VcQueue.Contracts.EventJson;

namespace VcQueue.Lab;

/// <summary><c>vcqueue-lab bound</c>.</summary>
internal static class BoundCommand
{
    private const double DefaultSeconds = 55;
    private const double DefaultGap = 0.02;

    private static readonly Setting<double?> TimeLimit = Setting.Positive(
        "time-limit", "SECONDS", $"Stop by then. Ctrl-C stops sooner; the bound is valid either way. [default: {DefaultSeconds}]", 1e6);

    private static readonly Setting<double?> Gap = Setting.Number(
        "gap",
        "SHARE",
        $"Stop once a solution is within this share of the upper bound; 1 asks for the upper bound alone. [default: {DefaultGap}]",
        "a number from 0 to 1, such as 0.05 for 5%",
        gap => gap is >= 0 and <= 1);

    private static readonly Setting<string> Solution = Setting.Text(
        "solution", "FILE", "Write the solution there, as one 'accepted' event a line.");

    public static Command Create()
    {
        var file = new Argument<string>("file") { Description = CommandFileSettings.FileHelp };
        var command = new Command("bound", "Bound the profit that hindsight could earn on a stream, and find a solution near it.")
        {
            file, TimeLimit.Option, Gap.Option, Solution.Option,
        };
        TopologySettings.AddTo(command);
        EngineSettings.AddRoutingTo(command);
        CommandFileSettings.AddTo(command);
        command.SetAction((parsed, interrupt) =>
            Task.Run(() => Run(new Arguments(parsed), parsed.GetRequiredValue(file), interrupt), interrupt));
        return command;
    }

    private static void Run(Arguments arguments, string path, CancellationToken interrupt)
    {
        var (limit, gap) = (TimeSpan.FromSeconds(arguments.Get(TimeLimit) ?? DefaultSeconds), arguments.Get(Gap) ?? DefaultGap);
        var problem = Read(arguments, path);
        if (problem.Caveat is { } caveat)
        {
            StandardError.Warn(arguments.Get(Solution) is null
                ? $"{caveat} No schedule is sought."
                : throw new InputException($"No --solution: a schedule might break {string.Join(", ", problem.Unmodelled)}."));
        }

        using var solution = arguments.Get(Solution) is { } solutionPath ? OutputPath.CreateFile(solutionPath) : null;
        var (solver, deadline) = (new OfflineSolver(problem), new Deadline(limit, interrupt));
        OfflineResult result;
        using (new ProgressLine(() => $"the best profit is from {solver.Achievable:N0} to {solver.UpperBound:N0}"))
        {
            result = solver.Solve(gap, deadline, searches: Math.Clamp(Environment.ProcessorCount, 2, 8));
        }

        if (solution is not null)
        {
            WriteSolution(solution, problem, result.Schedule);
        }

        using var output = StandardOutput.Open();
        var sought = problem.Unmodelled.Count == 0;
        var summary = new
        {
            result.UpperBound,
            Achievable = sought ? result.Schedule.Profit : (double?)null,
            Gap = sought ? Math.Round(result.Gap, 6) : (double?)null,
            Requests = problem.Requests.Count,
            Accepted = sought ? result.Schedule.Bookings.Count : (int?)null,
            Departures = problem.HasDepartures,
            result.RelaxationSolved,
            Seconds = Math.Round(deadline.Elapsed.TotalSeconds, 2),
        };
        JsonSerializer.Serialize(output, summary, JsonSerializerOptions.Web);
        output.WriteByte((byte)'\n');
    }

    private static OfflineProblem Read(Arguments arguments, string path)
    {
        try
        {
            var options = EngineSettings.ReadRouting(arguments, new());
            var graph = RoutedTopology.GraphOf(TopologySettings.Load(arguments), options);
            return OfflineProblem.Of(graph, StreamFile.Read(arguments, path), options);
        }
        catch (UnboundableException fault)
        {
            throw new InputException($"{path}: {fault.Message}");
        }
    }

    private static void WriteSolution(Stream output, OfflineProblem problem, Schedule schedule)
    {
        var inOrder = problem.Requests.Join(
            schedule.Bookings, request => request.Id, booking => booking.Request.Id, (_, booking) => booking);
        foreach (var (index, (request, embedding, _)) in inOrder.Index())
        {
            var (vms, bandwidth, compute) = request.Shape;
            EventJson.Write(output, new Accepted(index + 1, request.Id, vms, bandwidth, compute, request.Benefit, Price: 0, embedding));
            output.WriteByte((byte)'\n');
        }
    }
}
