using Prometheus;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>
/// The metrics that follow from the journal. They are read off the engine for scrapes, so they cost nothing between scrapes,
/// follow expiries, and are whole again right after a restart.
/// </summary>
internal sealed class EngineGauges(IMetricFactory metrics)
{
    private readonly Gauge _elementRatio = metrics.CreateGauge(
        "vcqueue_element_load_ratio", "Load over capacity of the most loaded elements.", ["kind", "element"]);

    private readonly Gauge _elementPrice = metrics.CreateGauge(
        "vcqueue_element_price", "What a unit of each of the most loaded elements costs the next request.", ["kind", "element"]);

    private HashSet<(string Kind, string Id)> _listed = [];

    public void Show(EngineFigures figures)
    {
        var now = figures.Totals;
        var tally = now.Tally;
        Count(
            "vcqueue_decisions_total", "Requests decided: accepted, or rejected as unembeddable, no-capacity or priced-out.", "result",
            ("accepted", tally.Accepted),
            ("unembeddable", tally.Unembeddable),
            ("no-capacity", tally.NoCapacity),
            ("priced-out", tally.PricedOut));
        Count(
            "vcqueue_refusals_total", "Commands refused: invalid is malformed or over-limit; other is a conflict or an unknown id.", "kind",
            ("invalid", tally.RefusedInvalid), ("other", tally.RefusedOther));
        Count(
            "vcqueue_releases_total", "Clusters released, as requested or because their duration expired.", "cause",
            ("requested", tally.Released), ("expired", tally.Expired));
        Count(
            "vcqueue_displacements_total", "Clusters on failed hardware that were moved or evicted.", "result",
            ("moved", tally.Moved), ("evicted", tally.Evicted));
        metrics.CreateCounter("vcqueue_profit_total", "The sum of the accepted benefits.").IncTo(tally.Profit);

        Set("vcqueue_sequence", "The sequence of the last event.", figures.Sequence);
        Set("vcqueue_primal_cost", "Capacity times unit price over the elements, plus each accepted benefit's surplus.", now.PrimalCost);
        Set("vcqueue_alpha", "The largest benefit seen, or --max-benefit.", now.Alpha);
        Set("vcqueue_capacity_violation_ratio", "The largest load over capacity, and at least 1.", now.Violation);
        Set("vcqueue_average_capacity_violation_ratio", "The mean load over capacity, and at least 1.", now.AverageViolation);
        Set("vcqueue_capacity_violation_bound_ratio", "The violation that the algorithm's own decisions cannot pass.", now.ViolationBound);
        Set("vcqueue_relative_profit", "Profit over the violation.", now.RelativeProfit);
        Set("vcqueue_average_relative_profit", "Profit over the average violation.", now.AverageRelativeProfit);
        Set("vcqueue_acceptance_ratio", "The accepted share of the last 100 requests.", now.AcceptanceRatio);
        Set("vcqueue_active_clusters", "Live clusters.", now.ActiveClusters);

        SetByKind("vcqueue_load", "Compute in use on nodes, and bandwidth in use on links.", now, use => use.Load);
        SetByKind("vcqueue_capacity", "The capacity of all nodes, and of all links.", now, use => use.Capacity);
        SetByKind("vcqueue_overloaded_elements", "Nodes and links that hold more than their capacity.", now, use => use.Overloaded);
        SetByKind("vcqueue_drained_elements", "Nodes and links that are drained or failed.", now, use => use.Drained);
        List(figures.MostLoaded);
    }

    private void List(ElementState[] mostLoaded)
    {
        var listed = new HashSet<(string Kind, string Id)>();
        foreach (var state in mostLoaded)
        {
            var kind = state.Kind == ElementKind.Node ? "node" : "link";
            listed.Add((kind, state.Id));
            _elementRatio.WithLabels(kind, state.Id).Set(state.Ratio);
            _elementPrice.WithLabels(kind, state.Id).Set(state.Price);
        }

        foreach (var (kind, id) in _listed.Except(listed))
        {
            _elementRatio.RemoveLabelled(kind, id);
            _elementPrice.RemoveLabelled(kind, id);
        }

        _listed = listed;
    }

    private void Count(string name, string help, string label, params ReadOnlySpan<(string Label, long Total)> totals)
    {
        foreach (var total in totals)
        {
            metrics.CreateCounter(name, help, [label]).WithLabels(total.Label).IncTo(total.Total);
        }
    }

    private void Set(string name, string help, double value) => metrics.CreateGauge(name, help).Set(value);

    private void SetByKind(string name, string help, EngineMetrics now, Func<ResourceUse, double> figure)
    {
        var gauge = metrics.CreateGauge(name, help, ["kind"]);
        gauge.WithLabels("node").Set(figure(now.Nodes));
        gauge.WithLabels("link").Set(figure(now.Links));
    }
}
