using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Decides requests and quotes. It changes nothing: the event it returns does that, once applied.</summary>
internal sealed class Admission(SubstrateState state, EngineOptions options)
{
    public SubstrateEvent Decide(RequestCluster request)
    {
        var sequence = state.Sequence + 1;
        var (id, vms, bandwidth, compute, benefit, duration) = request;
        if (state.Clusters.Find(id) is not null)
        {
            return new Refused(sequence, RefusalReason.Conflict, $"'requestId' is '{id}', which is a live cluster already.", id);
        }

        var market = state.Market;
        var alphaBefore = RaiseAlpha(request);
        var answer = Judge(request);
        if (answer.Status == OracleStatus.TooHard)
        {
            market.SetAlpha(alphaBefore);
            return TooHard(request);
        }

        // α stays raised: applying the decision would only raise it again.
        if (answer is { Status: OracleStatus.Found, Embedding: { } embedding })
        {
            return new Accepted(sequence, id, vms, bandwidth, compute, benefit, answer.Price, embedding, duration);
        }

        var (reason, message) = Explain(request, answer);
        return new Rejected(sequence, id, vms, bandwidth, compute, benefit, reason, message, duration);
    }

    public SubstrateEvent Quote(QuoteCluster quote)
    {
        var alphaBefore = RaiseAlpha(quote);

        // First the very question that a request asks, so that both get the same one of several equally cheap embeddings.
        var verdict = Judge(quote);
        var answer = verdict is { Status: OracleStatus.OverBudget, Embedding: null }
            ? Charged(quote, double.PositiveInfinity)
            : verdict;
        state.Market.SetAlpha(alphaBefore);
        if (answer.Status == OracleStatus.TooHard)
        {
            return TooHard(quote);
        }

        var (id, vms, bandwidth, compute, benefit, duration) = quote;
        double? price = answer.Embedding is null ? null : answer.Price;
        var quoted = new Quoted(id, vms, bandwidth, compute, benefit, QuoteResult.Accepted, price, answer.Embedding, null, null, duration);
        if (verdict.Status == OracleStatus.Found)
        {
            return quoted;
        }

        var (reason, message) = Explain(quote, verdict);
        return quoted with { Result = QuoteResult.Rejected, Reason = reason, Message = message };
    }

    // What is known of a request that the policy turns down stays in the answer: its least price, or its price and embedding.
    private OracleAnswer Judge(ClusterDemand demand)
    {
        var (policy, offer) = (state.Market.Policy, options.Capped(demand.Benefit));
        if (policy.LeastCharge(demand) is var least && least > offer)
        {
            return state.Market.Fit(Shape.Of(demand)) with { Price = least };
        }

        var answer = Charged(demand, policy.Budget(demand, offer));
        var declined = answer.Status == OracleStatus.Found && !policy.Admits(answer.Price, offer);
        return declined ? answer with { Status = OracleStatus.OverBudget } : answer;
    }

    private OracleAnswer Charged(ClusterDemand demand, double budget)
    {
        var answer = state.Market.Cheapest(Shape.Of(demand), budget);
        return answer.Status == OracleStatus.Found ? answer with { Price = state.Market.Policy.Charge(demand, answer) } : answer;
    }

    private double RaiseAlpha(ClusterDemand demand)
    {
        var before = state.Market.Alpha;
        state.Market.SetAlpha(Math.Max(before, options.Capped(demand.Benefit)));
        return before;
    }

    private (RejectionReason, string) Explain(ClusterDemand demand, OracleAnswer verdict)
    {
        var (market, shape) = (state.Market, Shape.Of(demand));
        if (verdict.Status != OracleStatus.DoesNotFit)
        {
            return (RejectionReason.PricedOut, Shortfall.PricedOut(market.Ledger, options.Capped(demand.Benefit), verdict.Price));
        }

        return market.IsUnembeddable(shape)
            ? (RejectionReason.Unembeddable, Shortfall.Unembeddable(market.Ledger, shape))
            : (RejectionReason.NoCapacity, Shortfall.NoCapacity(market, shape));
    }

    private Refused TooHard(ClusterDemand demand) =>
        new(state.Sequence + 1, RefusalReason.OverLimit, Shortfall.TooHard(Shape.Of(demand)), demand.RequestId);
}
