using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// The relaxation of the whole network, by column generation. The master problem proposes a tariff, and pricing turns it into a
/// bound and new embeddings for the master, until the two meet. Every round's bound is valid, and the least is kept.
/// Embeddings carry over from one stream to the next, which makes later ones quick. For one thread at a time.
/// </summary>
internal sealed class NetworkRelaxation(Topology topology, PricingProblem? pricing = null)
{
    private const double Tolerance = 1e-4;

    private readonly PricingProblem _pricing = pricing ?? new PricingProblem(topology);
    private readonly ElementClasses _coarse = ElementClasses.Coarse(topology);
    private readonly ElementClasses _refined = ElementClasses.Refined(topology);

    /// <returns>The least bound found, and whether the relaxation was solved, so that more time would not lower it.</returns>
    public (UpperBound<Tariff> Bound, bool Solved) Solve(
        OfflineProblem problem, ShapeDemand[] demands, Deadline deadline, Action<double>? improved)
    {
        var best = _pricing.Bound(demands, Tariff.OfComputeAlone(problem, _coarse), deadline, (_, _) => { });
        improved?.Invoke(best.Value);

        // An irregular graph has a class for nearly every element and converges slowly. Coarse classes give it a bound early.
        if (_refined.All.Count > 10 * _coarse.All.Count)
        {
            Converge(_coarse);
        }

        var solved = Converge(_refined);
        return (best, solved);

        bool Converge(ElementClasses classes)
        {
            using var master = new NetworkMaster(topology, classes, demands);
            foreach (var demand in demands)
            {
                foreach (var known in _pricing.KnownOf(demand.Shape))
                {
                    master.Add(demand, known);
                }
            }

            while (!deadline.HasPassed && master.Solve(deadline) is var (profit, tariff))
            {
                var added = 0;
                var bound = _pricing.Bound(demands, tariff, deadline, (demand, embedding) =>
                {
                    master.Add(demand, embedding);
                    added++;
                });
                if (bound.Value < best.Value)
                {
                    best = bound;
                    improved?.Invoke(best.Value);
                }

                var met = best.Value <= profit * (1 + Tolerance);
                if (met || added == 0)
                {
                    return met || best.Value == 0;
                }
            }

            return false;
        }
    }
}
