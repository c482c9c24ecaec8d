namespace LeakEdge.Hydraulics;

/// <summary>Multipliers, one for each period of <see cref="TimeOptions.PatternStepSeconds"/>, that repeat for ever.</summary>
internal sealed class Pattern(string id, double[] multipliers)
{
    public string Id => id;

    public IReadOnlyList<double> Multipliers => multipliers;

    public double At(long period) => multipliers[period % multipliers.Length];
}
