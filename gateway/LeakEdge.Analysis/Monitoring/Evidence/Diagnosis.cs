using LeakEdge.Analysis.Monitoring.Tracking;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <summary>One account of a change: a new cause, or a known one that grew, shrank or ended.</summary>
internal sealed record Explanation(CauseKind Kind, double LogOdds, double Amount)
{
    public string? Element { get; init; }

    /// <summary>A valve whose setting would move this sensor, and no other, in the same way.</summary>
    public string? LookAlike { get; init; }

    public Cause? Known { get; init; }

    public bool IsEnd { get; init; }

    public double Probability { get; init; }

    public bool IsNewLeak => Kind == CauseKind.Leak && Known is null;
}

/// <param name="LogOdds">That anything happened at all.</param>
/// <param name="Explanations">Likeliest first.</param>
/// <param name="GroupProbabilities">Where it is, given that it is a new leak (or a saving, if that is likelier).</param>
/// <param name="GroupFlowsM3s">The best flow for each group.</param>
/// <param name="NoiseShare">How much of the doubt is noise, which more hours would lessen, and not the signatures' own error.</param>
internal sealed record Diagnosis(
    double LogOdds,
    IReadOnlyList<Explanation> Explanations,
    double[] GroupProbabilities,
    double[] GroupFlowsM3s,
    double NoiseShare
)
{
    public Explanation Best => Explanations[0];

    public Explanation NewLeak => Explanations.First(explanation => explanation.IsNewLeak);
}
