namespace VcQueue.Lab;

/// <summary>Something measured in a run, as it is named in tables and plots.</summary>
internal sealed record Figure(string Column, string Title, Func<Sample, double> Of)
{
    public static Figure AcceptanceRatio { get; } =
        new("acceptance_ratio", "Acceptance ratio per window", sample => sample.AcceptanceRatio);

    public static Figure Accepted { get; } = new("accepted", "Accepted", sample => sample.Accepted);

    public static Figure Profit { get; } = new("profit", "Profit", sample => sample.Profit);

    public static Figure Violation { get; } = new("violation", "Violation", sample => sample.Violation);

    public static Figure AverageViolation { get; } = new("average_violation", "Average violation", sample => sample.AverageViolation);

    public static Figure RelativeProfit { get; } = new("relative_profit", "Relative profit", sample => sample.RelativeProfit);

    public static Figure AverageRelativeProfit { get; } =
        new("average_relative_profit", "Average relative profit", sample => sample.AverageRelativeProfit);

    /// <summary>Those that sum up a run at its end.</summary>
    public static IReadOnlyList<Figure> Finals { get; } =
        [Accepted, Profit, Violation, AverageViolation, RelativeProfit, AverageRelativeProfit];

    /// <summary>Those that are drawn over the course of a run.</summary>
    public static IReadOnlyList<Figure> Curves { get; } =
        [AcceptanceRatio, Violation, AverageViolation, Profit, RelativeProfit, AverageRelativeProfit];
}
