// What each response is regressed on. With z the standardised inflow, u a pump's duty and l a standardised level:
//
//     1, z, z², (z − k)₊² at three knots       a quadratic spline: head loss, and valves that open at peak demand
//     u, u·z, u·z², u², (u − 0.85)₊            each pump: its own curve in z, and the drift of its running flow
//     u_i·u_j                                  pumps that run together
//     l                                        each tank
//     one of 24 indicators                     only where the time of day matters, as behind a timed PRV

using LeakEdge.Analysis.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Monitoring.Learning;

internal sealed record Features(
    ChannelLayout Layout,
    double InflowMean,
    double InflowSpread,
    double[] Knots,
    bool UsesTimeOfDay
)
{
    private const int PerPump = 5;

    /// <summary>How many of the features follow from the hydraulics: all but the time of day.</summary>
    public int HydraulicCount =>
        3 + Knots.Length + (PerPump * PumpCount) + (PumpCount * (PumpCount - 1) / 2) + Layout.Levels.Length;

    public int Count => HydraulicCount + (UsesTimeOfDay ? Hours.Day : 0);

    /// <summary>How many coarse features (1, z, z² and each u) shape the learned correction of a known change.</summary>
    public int CoarseCount => 3 + PumpCount;

    private int PumpCount => Layout.Pumps.Length;

    public static Features Choose(ChannelLayout layout, IReadOnlyList<double> inflows)
    {
        double mean = inflows.Mean(),
            spread = Math.Max(inflows.PopulationStandardDeviation(), (0.01 * Math.Abs(mean)) + 1e-9);
        double[] knots = [.. ((double[])[0.25, 0.5, 0.75]).Select(share => (inflows.Quantile(share) - mean) / spread)];
        return new Features(layout, mean, spread, knots, UsesTimeOfDay: false);
    }

    /// <summary>The coarse features come first.</summary>
    /// <param name="hourOfDay">Negative for the average over the day.</param>
    public void Evaluate(ReadOnlySpan<double> channels, int hourOfDay, Span<double> features)
    {
        double inflow = (Layout.Inflow(channels) - InflowMean) / InflowSpread;
        (features[0], features[1], features[2]) = (1, inflow, inflow * inflow);
        int next = CoarseCount;
        foreach (double knot in Knots)
        {
            features[next++] = Dense.Square(Math.Max(0, inflow - knot));
        }

        for (int pump = 0; pump < PumpCount; pump++)
        {
            double duty = features[3 + pump] = Layout.PumpDuty(pump, channels);
            features[next++] = duty * inflow;
            features[next++] = duty * inflow * inflow;
            features[next++] = duty * duty;
            features[next++] = Math.Max(0, duty - 0.85);
            for (int other = 0; other < pump; other++)
            {
                features[next++] = duty * features[3 + other];
            }
        }

        foreach (int level in Layout.Levels)
        {
            features[next++] = (channels[level] - Layout.Typical[level]) / Layout.Spread[level];
        }

        if (UsesTimeOfDay)
        {
            features.Slice(next, Hours.Day).Clear();
            if (hourOfDay >= 0)
            {
                features[next + hourOfDay] = 1;
            }
        }
    }

    /// <summary>The prior's weight against a coefficient, in hours of data.</summary>
    public double RidgeHours(int feature) =>
        feature == 0 ? 1e-9
        : feature < CoarseCount ? 1e-4
        : feature < CoarseCount + Knots.Length ? 0.05
        : feature < HydraulicCount ? 1e-3
        : 0.05;
}
