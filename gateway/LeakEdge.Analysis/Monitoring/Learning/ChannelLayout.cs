// The inflow that drives every other reading is a weighted sum of channels:
//
//     q = w·x + offset
//
// With meters all round the district, w is their signs. Without, the pressures act as a meter: w = d / (d·d),
// where d is the model's response to demand, and the offset puts the mean of q at the model's mean demand.

using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Monitoring.Learning;

/// <summary>Which channels say what state the network is in (the inputs), and which answer to it (the responses).</summary>
/// <param name="Pumps">The pack's pumps, with their running flow as measured; a pump whose meter gave no data has sensor -1.</param>
/// <param name="Typical">By channel, the median.</param>
/// <param name="Spread">By channel, the standard deviation.</param>
internal sealed record ChannelLayout(
    double[] InflowWeights,
    double InflowOffset,
    bool InflowIsMetered,
    PumpSwitch[] Pumps,
    int[] Levels,
    int[] Inputs,
    int[] Responses,
    double[] Typical,
    double[] Spread
)
{
    /// <summary>Chooses from the channels that have data. Null if those say nothing of the demand.</summary>
    /// <param name="samples">By channel, the values seen.</param>
    public static ChannelLayout? Choose(SitePlan plan, IReadOnlyList<double[]> samples, int leastSampleCount)
    {
        int[] usable =
        [
            .. Enumerable.Range(0, samples.Count).Where(channel => samples[channel].Length >= leastSampleCount),
        ];
        double[] typical = new double[samples.Count],
            spread = new double[samples.Count];
        foreach (int channel in usable)
        {
            typical[channel] = samples[channel].Median();
            spread[channel] = Math.Max(
                samples[channel].PopulationStandardDeviation(),
                plan.KindOf(channel) == SensorKind.Flow ? 1e-5 : 1e-3
            );
        }

        PumpSwitch[] pumps =
        [
            .. plan.Pumps.Select(pump =>
                usable.Contains(pump.Sensor) ? AsMeasured(pump, samples[pump.Sensor]) : pump with { Sensor = -1 }
            ),
        ];
        int[] levels = [.. usable.Where(channel => plan.KindOf(channel) == SensorKind.Level)];
        int[] free = [.. usable.Except(levels).Except(pumps.Select(pump => pump.Sensor))];

        double[] weights = plan.InflowWeights;
        double offset = 0;
        bool metered =
            free.Any(channel => weights[channel] != 0)
            && Enumerable.Range(0, weights.Length).All(channel => weights[channel] == 0 || usable.Contains(channel));
        if (!metered)
        {
            PackPoint[] usual =
            [
                .. plan
                    .Points.Chunk(plan.DemandLevelCount)
                    .Select(state => state.MinBy(point => Math.Abs(point.DemandFactor - 1))!),
            ];
            weights = VirtualMeter(plan, usual, free);
            offset =
                usual.Average(point => point.DemandFactor * plan.MeanDemandM3s)
                - usable.Sum(channel => weights[channel] * samples[channel].Average());
        }

        if (!free.Any(channel => weights[channel] != 0))
        {
            return null;
        }

        // The inflow uses up one channel's worth of freedom: that channel cannot also be a response.
        int pivot = free.MaxBy(channel => Math.Abs(weights[channel]) * spread[channel]);
        int[] inputs = [.. usable.Where(channel => weights[channel] != 0 || !free.Contains(channel))];
        return new ChannelLayout(
            weights,
            offset,
            metered,
            pumps,
            levels,
            inputs,
            [.. free.Where(channel => channel != pivot)],
            typical,
            spread
        );
    }

    public double Inflow(ReadOnlySpan<double> channels) => Channels.WeightedSum(InflowWeights, channels) + InflowOffset;

    /// <summary>The pump's flow over its running flow: in an hour when it starts or stops, the share of the hour that it ran.</summary>
    public double PumpDuty(int pump, ReadOnlySpan<double> channels) =>
        Pumps[pump].Sensor < 0 ? 0.5 : channels[Pumps[pump].Sensor] / Pumps[pump].RunningFlowM3s;

    public bool HasInputs(ReadOnlySpan<double> channels)
    {
        foreach (int channel in Inputs)
        {
            if (double.IsNaN(channels[channel]))
            {
                return false;
            }
        }

        return true;
    }

    private static PumpSwitch AsMeasured(PumpSwitch pump, double[] flows)
    {
        double[] running = [.. flows.Where(flow => flow / pump.RunningFlowM3s > 0.3)];
        return running.Length >= 6 ? pump with { RunningFlowM3s = running.Median() } : pump;
    }

    private static double[] VirtualMeter(SitePlan plan, PackPoint[] usual, int[] free)
    {
        double[] slope = new double[plan.ChannelCount()];
        foreach (SensorKind kind in (SensorKind[])[SensorKind.Flow, SensorKind.Pressure])
        {
            foreach (int channel in free.Where(channel => plan.KindOf(channel) == kind))
            {
                slope[channel] = usual.Average(point => point.DemandSlope[channel]);
            }

            // Meters serve if they carry a fair part of the demand; otherwise the pressures do.
            double square = Dense.Dot(slope, slope);
            if (square > 0.04)
            {
                return [.. slope.Select(value => value / square)];
            }

            Array.Clear(slope);
        }

        return slope;
    }
}
