using LeakEdge.Analysis.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Calibration;

/// <summary>One sensor's root-mean-square residual over the held-out hours, in m or m³/s, less a logger's own offset.</summary>
/// <param name="Offset">What a pressure logger reads above the corrected model; zero for a meter.</param>
internal sealed record SensorMisfit(string Sensor, bool IsPressure, double Before, double After, double Offset);

/// <summary>Two models, compared on hours that neither has seen.</summary>
/// <param name="IsBetter">Whether the second fits them better, by more than chance and by enough to matter.</param>
internal sealed record Misfit(IReadOnlyList<SensorMisfit> Sensors, bool IsBetter)
{
    /// <summary>Hours this far apart have nearly independent errors.</summary>
    private const int BlockHours = 6;

    private const double SureSigmas = 2.5;
    private const double LeastGain = 0.02;

    /// <summary>Below these, a misfit is too small to be improved on.</summary>
    private const double LeastM = 0.003,
        LeastShareOfDemand = 0.002;

    /// <summary>Over all loggers or all meters; NaN if there is none.</summary>
    public (double Before, double After) Overall(bool isPressure) =>
        (
            Sensors.Where(sensor => sensor.IsPressure == isPressure).Select(sensor => sensor.Before).RootMeanSquare(),
            Sensors.Where(sensor => sensor.IsPressure == isPressure).Select(sensor => sensor.After).RootMeanSquare()
        );

    /// <param name="fitted">The hours that give each logger's offset.</param>
    public static Misfit Compare(
        DrivenModel before,
        DrivenModel after,
        SteadyHour[] fitted,
        SteadyHour[] heldOut,
        bool[] isTrusted
    )
    {
        ((double[][] old, _), (double[][] corrected, double[] offsets)) = (
            Residuals(before, fitted, heldOut),
            Residuals(after, fitted, heldOut)
        );
        var sensors = new List<SensorMisfit>();
        var gains = new List<(int Block, double Before, double Gain)>();
        foreach (
            int gauge in Enumerable
                .Range(0, isTrusted.Length)
                .Where(gauge => isTrusted[gauge] && before.Gauges[gauge].Channel < before.Plan.Sensors.Count)
        )
        {
            int[] hours =
            [
                .. Enumerable
                    .Range(0, heldOut.Length)
                    .Where(hour => double.IsFinite(old[hour][gauge] + corrected[hour][gauge])),
            ];
            bool isPressure = before.Gauges[gauge].IsPressure;
            var sensor = new SensorMisfit(
                before.Plan.Sensors[before.Gauges[gauge].Channel].Id,
                isPressure,
                hours.Select(hour => old[hour][gauge]).RootMeanSquare(),
                hours.Select(hour => corrected[hour][gauge]).RootMeanSquare(),
                offsets[gauge]
            );

            // A sole inflow meter is met exactly, and tests nothing.
            if (
                hours.Length > 0
                && (before.InflowWeights[gauge] == 0 || before.InflowWeights.Count(weight => weight != 0) > 1)
            )
            {
                sensors.Add(sensor);
                double variance =
                    Dense.Square(sensor.Before)
                    + Dense.Square(sensor.After)
                    + Dense.Square(isPressure ? LeastM : LeastShareOfDemand * before.Plan.MeanDemandM3s);
                gains.AddRange(
                    hours.Select(hour =>
                        (
                            heldOut[hour].Index / BlockHours,
                            Dense.Square(old[hour][gauge]) / variance,
                            (Dense.Square(old[hour][gauge]) - Dense.Square(corrected[hour][gauge])) / variance
                        )
                    )
                );
            }
        }

        double[] blocks = [.. gains.GroupBy(gain => gain.Block, gain => gain.Gain).Select(block => block.Average())];
        return new Misfit(
            sensors,
            blocks.Mean() > SureSigmas * blocks.StandardDeviation() / Math.Sqrt(blocks.Length)
                && gains.Average(gain => gain.Gain) > 2 * LeastGain * Math.Max(0.25, gains.Average(gain => gain.Before))
        );
    }

    private static (double[][] HeldOut, double[] Offsets) Residuals(
        DrivenModel model,
        SteadyHour[] fitted,
        SteadyHour[] heldOut
    )
    {
        double[][] usual = Array.ConvertAll(fitted, hour => model.Residuals(hour));
        double[] offsets =
        [
            .. model.Gauges.Select(
                (gauge, index) => gauge.IsPressure ? usual.Select(hour => hour[index]).Where(double.IsFinite).Mean() : 0
            ),
        ];
        return (
            Array.ConvertAll(heldOut, hour =>
                model.Residuals(hour).Zip(offsets, (residual, offset) => residual - offset).ToArray()
            ),
            offsets
        );
    }
}
