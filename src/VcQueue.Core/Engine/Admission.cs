using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Decides requests and quotes.</summary>
internal sealed class Admission(SubstrateState state)
{
    public Decision Decide(RequestCluster request)
    {
        state.RequireNotLive(request.RequestId);
        var (ask, benefit) = Read(request);
        if (state.Quotas.Objection(request.Tenant, ask.Needs) is { } overQuota)
        {
            return Echo.Rejected(state.Sequence + 1, request, benefit, (RejectionReason.OverQuota, overQuota));
        }

        var verdict = Judge(ask);
        return verdict.Status == OracleStatus.Found
            ? Echo.Accepted(state.Sequence + 1, request, benefit, verdict)
            : Echo.Rejected(state.Sequence + 1, request, benefit, Explain(ask, verdict));
    }

    public Quoted Quote(QuoteCluster quote)
    {
        var (ask, benefit) = Read(quote);
        if (state.Quotas.Objection(quote.Tenant, ask.Needs) is { } overQuota)
        {
            return Echo.Quoted(quote, benefit, default, (RejectionReason.OverQuota, overQuota));
        }

        // First the very question that a request asks, so that both get the same one of several equally cheap embeddings.
        var verdict = Judge(ask);
        var rejection = verdict.Status == OracleStatus.Found ? default((RejectionReason, string)?) : Explain(ask, verdict);
        var answer = verdict is { Status: OracleStatus.OverBudget, Embedding: null } ? Charged(ask, double.PositiveInfinity) : verdict;
        return Echo.Quoted(quote, benefit, answer, rejection);
    }

    private (Ask Ask, double? Benefit) Read(ClusterDemand demand)
    {
        var benefit = demand.NoBenefit ? state.Options.DefaultBenefit : demand.Benefit;
        return (new Ask(Needs.Of(demand), benefit is { } named ? state.Options.Capped(named) : null, demand.DurationSeconds), benefit);
    }

    private Terms TermsOf(in Ask ask) =>
        new(state.AlphaAfter(ask.Benefit ?? 0), state.Policy.Overbooks && ask.Benefit is not null ? RoomRule.Whole : RoomRule.Left);

    // What is known of a request that the policy turns down stays in the answer: its least price, or its price and embedding.
    private OracleAnswer Judge(in Ask ask)
    {
        var test = state.Policy.Admission;
        if (ask.Benefit is not { } benefit)
        {
            return Charged(ask, double.PositiveInfinity);
        }

        if (test.LeastCharge(ask) is var least && least > benefit)
        {
            return state.Occupancy.Placer.Fit(ask.Needs, TermsOf(ask)) with { Price = least };
        }

        var answer = Charged(ask, test.Budget(benefit));
        return answer.Status == OracleStatus.Found && !test.Admits(answer.Price, benefit)
            ? answer with { Status = OracleStatus.OverBudget }
            : answer;
    }

    private OracleAnswer Charged(in Ask ask, double budget)
    {
        var answer = state.Occupancy.Placer.Cheapest(ask.Needs, TermsOf(ask), budget);
        return answer.Embedding is { } found ? answer with { Price = state.Policy.Admission.Charge(ask, found, answer.Price) } : answer;
    }

    /// <exception cref="FieldException">The search could not tell whether it fits.</exception>
    private (RejectionReason, string) Explain(in Ask ask, OracleAnswer verdict) => verdict.Status switch
    {
        OracleStatus.TooHard => throw new FieldException(RefusalReason.OverLimit, Shortfall.TooHard(ask.Needs)),
        OracleStatus.OverBudget => (RejectionReason.PricedOut, Shortfall.PricedOut(state.Ledger, ask.Benefit ?? 0, verdict.Price)),
        _ when state.Empty.Objection(ask.Needs) is { } never => (RejectionReason.Unembeddable, never),
        _ => (RejectionReason.NoCapacity, Shortfall.Now(state.Occupancy, ask.Needs)),
    };
}
