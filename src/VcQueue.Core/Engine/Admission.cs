using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Decides requests and quotes. It changes nothing: the event it returns does that, once applied.</summary>
internal sealed class Admission(SubstrateState state, EngineOptions options)
{
    public SubstrateEvent Decide(RequestCluster request, double time)
    {
        var sequence = state.Sequence + 1;
        var (id, vms, bandwidth, compute, benefit, duration) = request;
        if (state.Clusters.Find(id) is not null)
        {
            return new Refused(sequence, RefusalReason.Conflict, $"'requestId' is '{id}', which is a live cluster already.", id);
        }

        var market = state.Market;
        var alphaBefore = RaiseAlpha(request);
        var answer = market.Cheapest(ShapeOf(request), BudgetOf(request, time));
        if (answer.Status == OracleStatus.TooHard)
        {
            market.SetAlpha(alphaBefore);
            return TooHard(request);
        }

        // α stays raised: applying the decision would only raise it again.
        if (answer.Embedding is { } embedding)
        {
            return new Accepted(sequence, id, vms, bandwidth, compute, benefit, answer.Price, embedding, duration);
        }

        var (reason, message) = Explain(request, answer.Status);
        return new Rejected(sequence, id, vms, bandwidth, compute, benefit, reason, message, duration);
    }

    public SubstrateEvent Quote(QuoteCluster quote, double time)
    {
        var alphaBefore = RaiseAlpha(quote);

        // First the very question that a request asks, so that both get the same one of several equally cheap embeddings.
        var verdict = state.Market.Cheapest(ShapeOf(quote), BudgetOf(quote, time));
        var answer = verdict.Status == OracleStatus.OverBudget ? state.Market.Cheapest(ShapeOf(quote), double.PositiveInfinity) : verdict;
        state.Market.SetAlpha(alphaBefore);
        if (answer.Status == OracleStatus.TooHard)
        {
            return TooHard(quote);
        }

        var (id, vms, bandwidth, compute, benefit, duration) = quote;
        var fits = answer.Status == OracleStatus.Found;
        var quoted = new Quoted(
            id, vms, bandwidth, compute, benefit, QuoteResult.Accepted, fits ? answer.Price : null, answer.Embedding, DurationSeconds: duration);
        if (verdict.Status == OracleStatus.Found)
        {
            return quoted;
        }

        var (reason, message) = Explain(quote, answer.Status);
        return quoted with { Result = QuoteResult.Rejected, Reason = reason, Message = message };
    }

    private static Shape ShapeOf(ClusterDemand demand) => new(demand.Vms, demand.Bandwidth, demand.Compute);

    private double BudgetOf(ClusterDemand demand, double time) => state.Market.Policy.Budget(demand, options.OfferOf(demand.Benefit), time);

    private double RaiseAlpha(ClusterDemand demand)
    {
        var before = state.Market.Alpha;
        state.Market.SetAlpha(Math.Max(before, options.OfferOf(demand.Benefit)));
        return before;
    }

    private (RejectionReason, string) Explain(ClusterDemand demand, OracleStatus status)
    {
        var (market, shape) = (state.Market, ShapeOf(demand));
        if (status != OracleStatus.DoesNotFit)
        {
            return (RejectionReason.PricedOut, Shortfall.PricedOut(market.Ledger, options.OfferOf(demand.Benefit)));
        }

        return market.IsUnembeddable(shape)
            ? (RejectionReason.Unembeddable, Shortfall.Unembeddable(market.Ledger, shape))
            : (RejectionReason.NoCapacity, Shortfall.NoCapacity(market, shape));
    }

    private Refused TooHard(ClusterDemand demand) =>
        new(state.Sequence + 1, RefusalReason.OverLimit, Shortfall.TooHard(ShapeOf(demand)), demand.RequestId);
}
