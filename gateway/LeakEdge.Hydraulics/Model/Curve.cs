namespace LeakEdge.Hydraulics;

/// <summary>Points joined by straight lines. X never falls.</summary>
internal sealed class Curve(double[] x, double[] y)
{
    public ReadOnlySpan<double> X => x;

    public ReadOnlySpan<double> Y => y;

    public Curve Inverse() => new(y, x);

    /// <summary>The value, held level beyond the first and last points.</summary>
    public double Clamped(double at) =>
        at <= x[0] ? y[0]
        : at >= x[^1] ? y[^1]
        : Extended(at).Value;

    /// <summary>The value and slope, with the first and last segments carried on. Needs two points.</summary>
    public (double Value, double Slope) Extended(double at)
    {
        int found = Array.BinarySearch(x, at);
        int right = Math.Clamp(found < 0 ? ~found : found, 1, x.Length - 1);
        double width = x[right] - x[right - 1];
        double slope = width > 0 ? (y[right] - y[right - 1]) / width : 0;
        return (y[right - 1] + (slope * (at - x[right - 1])), slope);
    }
}
