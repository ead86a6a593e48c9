using Google.OrTools.LinearSolver;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// What the master problems share: a linear program that accepts fractions of requests for the most profit, as far as there
/// are embeddings of their shapes. It only proposes prices. No bound depends on the solver being right.
/// </summary>
internal sealed class AdmissionProgram : IDisposable
{
    private readonly Solver _solver = Solver.CreateSolver("GLOP");
    private readonly Dictionary<Shape, Constraint> _shapeRows = [];
    private readonly double _moneyUnit;

    public AdmissionProgram(ShapeDemand[] demands)
        : this(demands.SelectMany(demand => demand.Cohorts).Select(cohort => cohort.Benefit))
    {
    }

    public AdmissionProgram(IEnumerable<double> benefits)
    {
        // The solver's tolerances are absolute, so a usual benefit is made 1, as far as the largest allows.
        _moneyUnit = benefits.Order().ToArray() is [_, ..] rising ? Math.Max(rising[rising.Length / 2], rising[^1] / 1e9) : 1;

        // Without presolve, each solve starts from the basis of the last.
        _solver.SetSolverSpecificParametersAsString("use_preprocessing: false");
        _solver.Objective().SetMaximization();
    }

    public Constraint AtMost(double limit) => _solver.MakeConstraint(double.NegativeInfinity, limit);

    public Variable AddColumn() => _solver.MakeNumVar(0, double.PositiveInfinity, "");

    /// <summary>A column for how many of some like requests are accepted.</summary>
    public Variable AddRequests(int count, double benefit)
    {
        var accepted = _solver.MakeNumVar(0, count, "");
        _solver.Objective().SetCoefficient(accepted, benefit / _moneyUnit);
        return accepted;
    }

    /// <summary>A column that serves one request of the shape. The caller says what it uses.</summary>
    public Variable AddEmbedding(ShapeDemand demand)
    {
        // A shape enters with its first embedding. Most never get one, because they are not worth their price.
        if (!_shapeRows.TryGetValue(demand.Shape, out var row))
        {
            _shapeRows[demand.Shape] = row = AtMost(0);
            foreach (var cohort in demand.Cohorts)
            {
                row.SetCoefficient(AddRequests(cohort.Count, cohort.Benefit), cohort.Stay);
            }
        }

        var column = AddColumn();
        row.SetCoefficient(column, -1);
        return column;
    }

    /// <summary>The optimal profit, or null if the solver gave up or ran out of time.</summary>
    public double? Solve(Deadline deadline)
    {
        _solver.SetTimeLimit(Math.Max(1, (long)deadline.Left.TotalMilliseconds));
        using var interrupt = deadline.OnInterrupt(() => _solver.InterruptSolve());
        return _solver.Solve() == Solver.ResultStatus.OPTIMAL ? _solver.Objective().Value() * _moneyUnit : null;
    }

    /// <summary>The row's dual value. It can be read only until the program is changed.</summary>
    public double PriceOf(Constraint row) => Math.Max(0, row.DualValue()) * _moneyUnit;

    public void Dispose() => _solver.Dispose();
}
