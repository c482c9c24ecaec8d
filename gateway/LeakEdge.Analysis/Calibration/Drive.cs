using LeakEdge.Analysis.Numerics;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.Calibration;

/// <summary>What drives a network in one hour, or on average over like hours.</summary>
/// <param name="InflowM3s">As metered. The demands are scaled to it.</param>
/// <param name="Demands">By node, as the model's patterns have them.</param>
/// <param name="Heads">For each of <see cref="Network.Sources"/>; NaN for its usual head.</param>
/// <param name="Settings">For each of <see cref="ModelWeek.Valves"/>; NaN to leave it as it usually is.</param>
internal sealed record Drive(int PumpState, double InflowM3s, double[] Demands, double[] Heads, double[] Settings)
{
    /// <param name="drives">Of one pump state.</param>
    public static Drive Mean(IReadOnlyList<Drive> drives)
    {
        double[] MeanOf(Func<Drive, double[]> values)
        {
            double[] mean = new double[values(drives[0]).Length];
            foreach (Drive drive in drives)
            {
                Dense.AddScaled(mean, 1.0 / drives.Count, values(drive));
            }

            return mean;
        }

        return new Drive(
            drives[0].PumpState,
            drives.Average(drive => drive.InflowM3s),
            MeanOf(drive => drive.Demands),
            MeanOf(drive => drive.Heads),
            MeanOf(drive => drive.Settings)
        );
    }
}
