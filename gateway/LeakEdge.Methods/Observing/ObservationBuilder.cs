// Residuals for a stretch of readings that is explained on its own, with no long history.
//
//     against the model:        r = x − model(q)
//     against a reference:      r = x − model(q) − (a + b·q + c·pumps),   a, b, c fitted to the reference
//
// q is the metered inflow where that is followed, else the demand that the model has at that hour of the week.
// The covariance is the model's own (demand noise through the sensitivities, plus sensor noise), giving way to the
// reference's as that grows long:
//
//     C = (ν·C_model + n·C_reference) / (ν + n)

using LeakEdge.Input;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using NodaTime;

namespace LeakEdge.Methods.Observing;

internal sealed class ObservationBuilder(SitePack pack, DateTimeZone timeZone)
{
    private const double ModelConfidenceHours = 300;
    private const double PressureNoiseM = 0.01;
    private const double FlowNoiseShare = 0.002;

    /// <summary>Each junction's demand is taken to be wrong by this share, for as long as the readings last.</summary>
    private const double DemandNoiseShare = 0.5;

    /// <summary>With nothing to correct it, a logger's level and zero are this uncertain.</summary>
    private const double UncorrectedPressureM = 0.1;

    /// <summary>Where the inflow is not followed, the total demand is this uncertain.</summary>
    private const double TotalDemandShare = 0.05;

    private readonly LocalClock _clock = new(timeZone);

    private SitePlan Plan => pack.Plan;

    private int ChannelCount => Plan.ChannelCount();

    private IEnumerable<int> AllChannels => Enumerable.Range(0, ChannelCount);

    /// <param name="followInflow">
    /// Whether to take the demand from the inflow meters, where they have readings. The papers take it from the model.
    /// </param>
    public Observation Build(HourlyReadings readings, HourlyReadings? reference, bool followInflow = true)
    {
        followInflow = followInflow && HasInflow(readings) && (reference is null || HasInflow(reference));
        List<Hour> hours = HoursOf(readings, followInflow),
            usual = reference is null ? [] : HoursOf(reference, followInflow);
        if (reference is not null)
        {
            Correct(hours, usual);
        }

        if (!hours.Exists(hour => hour.Residual.Any(double.IsFinite)))
        {
            throw new InputException(
                reference is null
                    ? "the readings hold no pressure or flow, besides the inflow, to locate a leak from"
                    : "the readings and the reference have no pressure or flow sensor in common, besides the inflow"
            );
        }

        (double[] sums, double[] counts) = SumsOfProducts(usual);
        List<ObservedBlock> blocks = [];
        foreach (IGrouping<int, Hour> atPoint in hours.GroupBy(hour => hour.Point).OrderBy(group => group.Key))
        {
            PackPoint point = Plan.Points[atPoint.Key];
            double[]? map = followInflow ? InflowMap(point) : null;
            double[] covariance = ModelCovariance(point, map, isCorrected: reference is not null);
            for (int cell = 0; cell < covariance.Length; cell++)
            {
                covariance[cell] =
                    ((ModelConfidenceHours * covariance[cell]) + sums[cell]) / (ModelConfidenceHours + counts[cell]);
            }

            double[] means = [.. AllChannels.Select(channel => MeanResidual(atPoint, channel))];
            double[] sigmas =
            [
                .. AllChannels.Select(channel => Math.Sqrt(covariance[(channel * ChannelCount) + channel])),
            ];
            if (means.Any(double.IsFinite))
            {
                blocks.Add(
                    new ObservedBlock(atPoint.Key, atPoint.Count(), means, sigmas, map) { Covariance = covariance }
                );
            }
        }

        return new Observation(pack, IsBaselineCorrected: reference is not null, blocks);
    }

    private static double MeanResidual(IEnumerable<Hour> hours, int channel) =>
        hours.Select(hour => hour.Residual[channel]).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private double[] ChannelsAt(HourlyReadings readings, int hour)
    {
        double[] channels = new double[ChannelCount];
        readings[hour].CopyTo(channels);
        Plan.AddBalances(channels, hour > 0 ? readings[hour - 1] : []);
        return channels;
    }

    private bool HasInflow(HourlyReadings readings)
    {
        IEnumerable<double[]> all = Enumerable.Range(0, readings.HourCount).Select(hour => ChannelsAt(readings, hour));
        double[][] hours = [.. all.Where(channels => channels.Any(double.IsFinite))];
        int metered = hours.Count(channels => double.IsFinite(Channels.WeightedSum(Plan.InflowWeights, channels)));
        return Plan.InflowWeights.Any(weight => weight != 0) && 2 * metered > hours.Length;
    }

    /// <summary>The channels that choose the operating point, and so have no residual of their own.</summary>
    private int[] InputChannels(bool followInflow)
    {
        IEnumerable<int> conditions = AllChannels.Where(channel =>
            Plan.KindOf(channel) is not (SensorKind.Pressure or SensorKind.Flow)
        );
        int[] inputs = [.. Plan.Pumps.Select(pump => pump.Sensor), .. conditions];
        IEnumerable<int> inlets = AllChannels.Where(channel => Plan.InflowWeights[channel] != 0).Except(inputs);
        return followInflow ? [.. inputs, .. inlets.Take(1)] : inputs;
    }

    private List<Hour> HoursOf(HourlyReadings readings, bool followInflow)
    {
        int[] inputs = InputChannels(followInflow);
        var hours = new List<Hour>();
        for (int hour = 0; hour < readings.HourCount; hour++)
        {
            double[] channels = ChannelsAt(readings, hour);
            double demand = followInflow
                ? Channels.WeightedSum(Plan.InflowWeights, channels) / pack.MeteredShare
                : Plan.MeanDemandM3s * Plan.DemandFactors[_clock.HourOfWeek(Hours.NumberOf(readings.TimeOf(hour)))];
            if (double.IsFinite(demand) && channels.Any(double.IsFinite))
            {
                (double[] expected, int point) = ModelExpectation.At(Plan, demand, channels);
                double[] residual = [.. channels.Zip(expected, (measured, model) => measured - model)];
                Array.ForEach(inputs, channel => residual[channel] = double.NaN);
                IEnumerable<double> running = Plan.Pumps.Select(
                    (_, pump) => (double)((Plan.Points[point].PumpState >> pump) & 1)
                );
                hours.Add(new Hour(point, residual, Features: [1, (demand / Plan.MeanDemandM3s) - 1, .. running]));
            }
        }

        return hours;
    }

    /// <summary>Takes the model's usual error, as the reference shows it, off both sets of hours.</summary>
    private void Correct(List<Hour> hours, List<Hour> usual)
    {
        int size = 2 + Plan.Pumps.Count;
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            double[] normal = new double[size * size],
                coefficients = new double[size];
            foreach (Hour hour in usual.Where(hour => double.IsFinite(hour.Residual[channel])))
            {
                Dense.AddScaled(coefficients, hour.Residual[channel], hour.Features);
                for (int row = 0; row < size; row++)
                {
                    Dense.AddScaled(normal.Row(row, size), hour.Features[row], hour.Features);
                }
            }

            bool isKnown = normal[0] > 0;
            for (int row = 1; row < size; row++)
            {
                normal[(row * size) + row] += 0.05;
            }

            Dense.Cholesky(normal, size);
            Dense.Solve(normal, coefficients);
            foreach (Hour hour in hours.Concat(usual))
            {
                hour.Residual[channel] -= isKnown ? Dense.Dot(coefficients, hour.Features) : double.NaN;
            }
        }
    }

    /// <summary>
    /// Over the hours that have every channel which the reference has at all, so that the sum is a true covariance.
    /// </summary>
    private (double[] Sums, double[] Counts) SumsOfProducts(List<Hour> usual)
    {
        double[] sums = new double[ChannelCount * ChannelCount],
            counts = new double[sums.Length];
        int[] known = [.. AllChannels.Where(channel => usual.Exists(hour => double.IsFinite(hour.Residual[channel])))];
        foreach (Hour hour in usual.Where(hour => known.All(channel => double.IsFinite(hour.Residual[channel]))))
        {
            foreach (int row in known)
            {
                foreach (int column in known)
                {
                    sums[(row * ChannelCount) + column] += hour.Residual[row] * hour.Residual[column];
                    counts[(row * ChannelCount) + column]++;
                }
            }
        }

        return (sums, counts);
    }

    /// <summary>I − d·wᵀ / (w·d): the part of a change that passes for demand is taken off.</summary>
    private double[] InflowMap(PackPoint point)
    {
        double[] map = new double[ChannelCount * ChannelCount];
        double metered = Math.Max(0.01, Dense.Dot(Plan.InflowWeights, point.DemandSlope));
        for (int row = 0; row < ChannelCount; row++)
        {
            map[(row * ChannelCount) + row] = 1;
            Dense.AddScaled(map.Row(row, ChannelCount), -point.DemandSlope[row] / metered, Plan.InflowWeights);
        }

        return map;
    }

    private double[] ModelCovariance(PackPoint point, double[]? map, bool isCorrected)
    {
        int size = ChannelCount;
        double demand = point.DemandFactor * Plan.MeanDemandM3s;
        double[] covariance = Array.ConvertAll(point.DemandCovariance, value => value * Dense.Square(DemandNoiseShare));
        for (int row = 0; row < size; row++)
        {
            double noise =
                row >= Plan.Sensors.Count ? 10 * FlowNoiseShare * demand
                : Plan.KindOf(row) == SensorKind.Flow ? FlowNoiseShare * demand
                : isCorrected ? PressureNoiseM
                : UncorrectedPressureM;
            covariance[(row * size) + row] += Dense.Square(noise);
            double totalVariance = Dense.Square(TotalDemandShare * demand);
            Dense.AddScaled(covariance.Row(row, size), totalVariance * point.DemandSlope[row], point.DemandSlope);
        }

        // M·C·Mᵀ, as two passes that each multiply by M and transpose.
        for (int pass = 0; map is not null && pass < 2; pass++)
        {
            double[] before = covariance;
            covariance = new double[before.Length];
            for (int cell = 0; cell < covariance.Length; cell++)
            {
                covariance[cell] = Dense.Dot(map.Row(cell / size, size), before.Row(cell % size, size));
            }
        }

        return covariance;
    }

    private sealed record Hour(int Point, double[] Residual, double[] Features);
}
