namespace VcQueue.Core;

/// <summary>What the planner made of the window. It holds until the next plan; the bid moves in between, with the room.</summary>
/// <param name="MadeAt">How many requests had been seen.</param>
/// <param name="Sizes">Measures requests.</param>
/// <param name="Stays">Says how long they stay.</param>
/// <param name="Turnover">The share of the load that will leave and make room again: 0 where nothing departs, 1 in steady use.</param>
/// <param name="TypicalOffer">The mean offer, without the highest few.</param>
/// <param name="Curve">The demand to come. Empty where choosing cannot pay: requests are then taken and placed as by greedy.</param>
internal sealed record Plan(long MadeAt, SizeModel Sizes, StayModel Stays, double Turnover, double TypicalOffer, DemandCurve Curve)
{
    private const int Longest = 256;

    public static Plan Load(SavedState saved) =>
        new(saved.Whole(), SizeModel.Load(saved), StayModel.Load(saved), saved.Next(), saved.Next(), DemandCurve.Load(saved));

    public void Save(List<double> state)
    {
        state.Add(MadeAt);
        Sizes.Save(state);
        Stays.Save(state);
        state.AddRange(Turnover, TypicalOffer);
        Curve.Save(state);
    }

    /// <summary>Whether the requests seen have grown by an eighth, or by <see cref="Longest"/>.</summary>
    public bool IsDue(long seen) => seen - MadeAt >= Math.Clamp(MadeAt / 8, 1, Longest);

    /// <summary>The share of the planned demand that is still to come after the next request. Turnover never runs out.</summary>
    public double ToCome(long seen) => Turnover + ((1 - Turnover) * Math.Max(0, 1 - ((seen + 1 - MadeAt) / Stays.Lookahead)));
}
