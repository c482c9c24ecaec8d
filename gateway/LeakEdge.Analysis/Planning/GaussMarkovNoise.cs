namespace LeakEdge.Analysis.Planning;

/// <summary>
/// Something that strays from its usual value and comes back. The equations are in <see cref="Scatter"/>.
/// </summary>
/// <param name="Size">Its standard deviation.</param>
internal readonly record struct GaussMarkovNoise(double Size, double MemoryHours)
{
    /// <summary>The baseline is itself a mean, of about two weeks.</summary>
    public const double BaselineHours = 336;

    /// <summary>The standard deviation of its mean over some hours, less the baseline's.</summary>
    public double OverHours(double hours) => Size * Math.Sqrt(KeptShare(hours) + KeptShare(BaselineHours));

    /// <summary>The same for how it differs between the hours of one day, if it is slow.</summary>
    public double WithinDays(double hours) => Size * Math.Sqrt(64 / MemoryHours * ((1 / hours) + (1 / BaselineHours)));

    private double KeptShare(double hours) => 2 * MemoryHours / (hours + (2 * MemoryHours));
}
