using System.CommandLine;
using System.Diagnostics;
using VcQueue.Cli;

namespace VcQueue.Lab;

/// <summary><c>vcqueue-lab experiment</c>.</summary>
internal static class ExperimentCommand
{
    private const string DefaultDirectory = "evaluation";

    private static readonly Setting<string> Out = Setting.Text(
        "out", "DIR", $"Where report.html, the CSV files and plots/ go. Files of those names are replaced. [default: {DefaultDirectory}]");

    public static Command Create()
    {
        var command = new Command("experiment", "Compare the algorithms on the thesis's streams or your own: CSV, plots and a report.")
        {
            Out.Option,
        };
        var settings = new PlanSettings();
        settings.AddTo(command);
        command.SetAction((parsed, interrupt) => Task.Run(() => Run(parsed, settings, interrupt), interrupt));
        return command;
    }

    private static void Run(ParseResult parsed, PlanSettings settings, CancellationToken interrupt)
    {
        var clock = Stopwatch.StartNew();
        var plan = settings.Read(parsed);
        var directory = OutputPath.CreateDirectory(new Arguments(parsed).Get(Out) ?? DefaultDirectory).FullName;
        var experiment = new Experiment(plan);
        var drawing = false;
        using (new ProgressLine(() => $"{clock.Elapsed.TotalSeconds:F0} s: {(drawing ? "drawing" : Progress(experiment, plan))}"))
        {
            var results = experiment.CarryOut(interrupt);
            drawing = true;
            CsvTables.Write(directory, results);
            var commandLine = string.Join(' ', parsed.Tokens.Select(token => token.Value).Prepend("vcqueue-lab"));
            var report = new Report(directory, plan, commandLine).Write(results, interrupt);
            StandardError.WriteLine($"{plan.Runs:N0} runs in {clock.Elapsed.TotalSeconds:F0} s. Open {report}");
        }
    }

    private static string Progress(Experiment experiment, ExperimentPlan plan) =>
        $"{experiment.RunsDone:N0} of {plan.Runs:N0} runs"
        + (plan.Bounds > 0 ? $", {experiment.BoundsDone:N0} of {plan.Bounds:N0} bounds" : "");
}
