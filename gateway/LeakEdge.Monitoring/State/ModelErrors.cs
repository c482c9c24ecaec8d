namespace LeakEdge.Monitoring.State;

/// <summary>How wrong a model is taken to be when a leak is placed on it.</summary>
/// <param name="Friction">The standard deviation of the logarithm of each pipe's resistance.</param>
/// <param name="ElsewhereShare">The chance that some greater error has put the leak at another place that fits nearly as well.</param>
/// <param name="NeighbourShare">The chance that one has moved it by a few pipes.</param>
internal sealed record ModelErrors(double Friction, double ElsewhereShare, double NeighbourShare)
{
    private const double BurstFactor = 2;

    /// <summary>A burst's water comes through mains that carry little on other days, so their errors have never shown.</summary>
    public ModelErrors OfBurst() =>
        this with
        {
            ElsewhereShare = BurstFactor * ElsewhereShare,
            NeighbourShare = BurstFactor * NeighbourShare,
        };
}
