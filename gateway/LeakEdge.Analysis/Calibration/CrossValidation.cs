// A paired test of two models. Each sensor's squared residuals are divided by its own v, so that all count alike:
//
//     loss = r_before² / v        gain = (r_before² − r_after²) / v        v = rms_before² + rms_after² + floor²
//
// The second model is better if the mean gain, over blocks of hours, is beyond its standard error and is a fair share
// of the mean loss.

using LeakEdge.Analysis.Calibration.Averaging;
using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Calibration;

/// <summary>Compares two models on the days that were held out of a fit.</summary>
/// <param name="fitted">The hours that give each logger's offset.</param>
/// <param name="isTrusted">By gauge.</param>
internal sealed class CrossValidation(SteadyHour[] fitted, SteadyHour[] heldOut, bool[] isTrusted, SourceHeads sources)
{
    /// <summary>Hours this far apart have nearly independent errors.</summary>
    private const int BlockHours = 6;

    private const double SureSigmas = 2.5;

    /// <summary>The share of the squared misfit that must go.</summary>
    private const double LeastGain = 0.04;

    /// <summary>A smaller mean loss counts as this, so that a model which is already good is not corrected for nothing.</summary>
    private const double LeastLoss = 0.25;

    /// <summary>The floor of a logger: a smaller misfit cannot be improved on.</summary>
    private const double FloorM = 0.003;

    /// <summary>The floor of a meter.</summary>
    private const double FloorShareOfDemand = 0.002;

    private const int LeastOffsetHours = 48;

    /// <summary>The offsets may come from one hour in so many. It shares no factor with 24, and so visits every hour of the day.</summary>
    private const int OffsetStride = 5;

    public HeldOutMisfit Compare(MeteredModel before, MeteredModel after)
    {
        (ModelResiduals old, ModelResiduals corrected) = Cores.Both(
            () => ResidualsOf(before),
            () => ResidualsOf(after)
        );
        List<SensorMisfit> sensors = [];
        List<Sample> samples = [];
        foreach (int gauge in Enumerable.Range(0, isTrusted.Length).Where(gauge => CanTest(before, gauge)))
        {
            PairedResidual[] pairs = Pair(old, corrected, gauge);
            if (pairs.Length == 0)
            {
                continue;
            }

            var sensor = new SensorMisfit(
                before.SensorOf(gauge).Id,
                before.Gauges[gauge].IsPressure,
                pairs.Select(pair => pair.Before).RootMeanSquare(),
                pairs.Select(pair => pair.After).RootMeanSquare(),
                corrected.Offsets[gauge]
            );
            double floor = sensor.IsPressure ? FloorM : FloorShareOfDemand * before.Plan.MeanDemandM3s;
            double variance = Dense.Square(sensor.Before) + Dense.Square(sensor.After) + Dense.Square(floor);
            sensors.Add(sensor);
            samples.AddRange(pairs.Select(pair => Sample.Of(pair, variance)));
        }

        double gain = samples.Sum(sample => sample.Gain) / samples.Sum(sample => sample.Loss);
        return new HeldOutMisfit(sensors, IsBeyondChance(samples) && IsWorthHaving(samples), gain);
    }

    private static bool IsBeyondChance(List<Sample> samples)
    {
        double[] blocks =
        [
            .. samples.GroupBy(sample => sample.Block, sample => sample.Gain).Select(block => block.Average()),
        ];
        return blocks.Mean() > SureSigmas * blocks.StandardDeviation() / Math.Sqrt(blocks.Length);
    }

    private static bool IsWorthHaving(List<Sample> samples)
    {
        double loss = Math.Max(LeastLoss, samples.Average(sample => sample.Loss));
        return samples.Average(sample => sample.Gain) > LeastGain * loss;
    }

    /// <summary>A sole inflow meter is met exactly, and tests nothing.</summary>
    private bool CanTest(MeteredModel model, int gauge)
    {
        bool isSoleInlet = model.InflowWeights[gauge] != 0 && model.InflowWeights.Count(weight => weight != 0) == 1;
        return isTrusted[gauge] && model.IsSensor(gauge) && !isSoleInlet;
    }

    /// <summary>The hours in which both models have a residual.</summary>
    private PairedResidual[] Pair(ModelResiduals old, ModelResiduals corrected, int gauge)
    {
        IEnumerable<PairedResidual> pairs = heldOut.Select(
            (hour, row) => new PairedResidual(hour.Index, old.ByHour[row][gauge], corrected.ByHour[row][gauge])
        );
        return [.. pairs.Where(pair => double.IsFinite(pair.Before + pair.After))];
    }

    private ModelResiduals ResidualsOf(MeteredModel model)
    {
        double[] offsets = OffsetsOf(model);
        return new ModelResiduals(Array.ConvertAll(heldOut, Unexplained), offsets);

        double[] Unexplained(SteadyHour hour)
        {
            double[] residuals = model.Residuals(hour);
            Dense.AddScaled(residuals, -1, offsets);
            sources.Discount(hour, residuals);
            return residuals;
        }
    }

    /// <summary>By gauge: a logger's mean residual in the fitted hours, and zero for a meter.</summary>
    private double[] OffsetsOf(MeteredModel model)
    {
        int stride = fitted.Length > OffsetStride * LeastOffsetHours ? OffsetStride : 1;
        double[][] sample = [.. fitted.Where((_, index) => index % stride == 0).Select(hour => model.Residuals(hour))];
        return [.. model.Gauges.Select((gauge, index) => gauge.IsPressure ? MeanOf(index) : 0)];

        double MeanOf(int gauge) => sample.Select(hour => hour[gauge]).Where(double.IsFinite).Mean();
    }

    /// <param name="ByHour">By held-out hour, then gauge.</param>
    private sealed record ModelResiduals(double[][] ByHour, double[] Offsets);

    private sealed record PairedResidual(int Hour, double Before, double After);

    /// <summary>One sensor in one hour.</summary>
    private sealed record Sample(int Block, double Loss, double Gain)
    {
        public static Sample Of(PairedResidual pair, double variance)
        {
            double before = Dense.Square(pair.Before);
            return new Sample(
                pair.Hour / BlockHours,
                before / variance,
                (before - Dense.Square(pair.After)) / variance
            );
        }
    }
}
