using System.Collections.Immutable;

namespace LeakEdge.Analysis.Calibration;

/// <summary>How the network in the ground differs from a model.</summary>
/// <param name="Parts">See <see cref="ModelErrors"/>.</param>
/// <param name="Switched">The links that are shut though the model has them open, or the reverse.</param>
/// <param name="HeadShiftsM">By the link index of a valve, or the complement of a reservoir's node index.</param>
internal sealed record Correction(
    double[] Parts,
    ImmutableHashSet<int> Switched,
    ImmutableDictionary<int, double> HeadShiftsM
)
{
    /// <summary>By pipe, the flow of an old leak at the usual pressure there.</summary>
    public ImmutableSortedDictionary<int, double> LeaksM3s { get; init; } =
        ImmutableSortedDictionary<int, double>.Empty;

    public static Correction None(ModelErrors errors) =>
        new(new double[errors.Count], [], ImmutableDictionary<int, double>.Empty);
}
