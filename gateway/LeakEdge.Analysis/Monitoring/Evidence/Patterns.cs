// How a change in the channels shows in the residuals. The baseline answers to the inputs, so a change v shows as
//
//     J·v,      J = ∂r/∂x
//
// A leak also raises the inflow, and the baseline takes that part for demand. Its pattern is therefore
//
//     J·(s − d·(w·s))
//
// with s the pack's signature, w the inflow weights and d the model's response to demand (w·d = 1). Taking d from the
// model and not from the baseline lets the error that s and d share, such as a wrong roughness of the trunk main, cancel.

using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class Patterns
{
    private readonly SitePack _pack;
    private readonly double[][] _jacobians;
    private readonly double[][] _coarseFeatures;

    public Patterns(SitePack pack, Baseline baseline)
    {
        (_pack, Layout) = (pack, baseline.Features.Layout);
        Finder = new PointFinder(pack.Plan, Layout);
        UsualPoint = Enumerable
            .Range(0, pack.Plan.DemandLevelCount)
            .MinBy(point => Math.Abs(Finder.InflowAt(point) - baseline.Features.InflowMean));
        UsualLeakM3s = pack.UsualLeakM3s * pack.Plan.Points[UsualPoint].DemandFactor;
        int channels = pack.Plan.ChannelCount(),
            points = pack.Plan.Points.Count;
        (_jacobians, _coarseFeatures, LeakMaps) = (new double[points][], new double[points][], new double[points][]);
        for (int point = 0; point < points; point++)
        {
            double[] state = TypicalChannelsAt(point),
                features = new double[baseline.Features.Count],
                jacobian = _jacobians[point] = new double[channels * ResponseCount];
            for (int channel = 0; channel < channels; channel++)
            {
                baseline.Derivative(state, channel, jacobian.Row(channel, ResponseCount));
            }

            baseline.Features.Evaluate(state, -1, features);
            _coarseFeatures[point] = features[..baseline.Features.CoarseCount];

            double[] slope = pack.Plan.Points[point].DemandSlope,
                demand = new double[ResponseCount],
                map = LeakMaps[point] = [.. jacobian];
            Dense.MultiplyTransposed(jacobian, slope, demand);
            double metered = Dense.Dot(Layout.InflowWeights, slope);
            for (int channel = 0; metered > 0.01 && channel < channels; channel++)
            {
                Dense.AddScaled(map.Row(channel, ResponseCount), -Layout.InflowWeights[channel] / metered, demand);
            }
        }
    }

    public ChannelLayout Layout { get; }

    public PointFinder Finder { get; }

    /// <summary>The point nearest the mean inflow. A leak's share in the inflow follows pressure, and is taken there.</summary>
    public int UsualPoint { get; }

    /// <summary>The size of leak to expect, which goes with the demand as measured, whatever the model's is.</summary>
    public double UsualLeakM3s { get; }

    public int ResponseCount => Layout.Responses.Length;

    public int PointCount => _jacobians.Length;

    /// <summary>For each point, J·(I − d·wᵀ), stored channel by response.</summary>
    public double[][] LeakMaps { get; }

    /// <summary>How the residuals move with one channel.</summary>
    public ReadOnlySpan<double> OfChannel(int point, int channel) => _jacobians[point].Row(channel, ResponseCount);

    /// <summary>The pattern, point by response, of a sensor that reads one unit high.</summary>
    public (double[] Pattern, double InflowShare) OfSensor(int sensor)
    {
        double[] change = new double[_pack.Plan.ChannelCount()];
        change[sensor] = 1;
        for (int balance = 0; balance < _pack.Plan.Balances.Count; balance++)
        {
            change[_pack.Sensors.Count + balance] = _pack.Plan.Balances[balance].FlowSigns[sensor];
        }

        return Map(_jacobians, _ => change);
    }

    public (double[] Pattern, double InflowShare) OfHeadControl(int control) =>
        Map(_jacobians, point =>
            Array.ConvertAll(_pack.Plan.Points[point].HeadResponses[control], value => (double)value)
        );

    public (double[] Pattern, double InflowShare) OfLeak(
        IReadOnlyList<(int Group, double Share)> groups,
        double flowM3s
    )
    {
        double[] mixture = new double[_pack.Plan.ChannelCount()];
        double total = groups.Sum(group => group.Share);
        (int, double)[] shares = [.. groups.Select(group => (group.Group, group.Share / total))];
        return Map(LeakMaps, point =>
        {
            _pack.SignaturesAtSameInflow.ReadMixture(point, shares, flowM3s, mixture);
            return mixture;
        });
    }

    /// <summary>Works out a cause's pattern from its kind and place. One whose place the pack lacks is left without.</summary>
    public void Attach(Cause cause)
    {
        int sensor = _pack.IndexOfSensor(cause.Element),
            control = _pack.Plan.HeadControls.ToList().IndexOf(cause.Element ?? "");
        (int, double)[] groups =
        [
            .. cause
                .Pipes.Select(pipe => (Group: _pack.Pipes.GroupOf(pipe.Key), pipe.Value))
                .Where(pipe => pipe.Group >= 0),
        ];
        cause.Loudness = null;
        (cause.Pattern, cause.InflowShare) = cause.Kind switch
        {
            CauseKind.Leak or CauseKind.Saving when groups.Length > 0 => OfLeak(groups, cause.SignatureFlowM3s),
            CauseKind.SensorOffset when sensor >= 0 => OfSensor(sensor),
            CauseKind.HeadChange when control >= 0 => OfHeadControl(control),
            _ => ((double[]?)null, 0.0),
        };
    }

    /// <summary>A cause's pattern with its learned correction, point by response.</summary>
    public double[] AsLearned(Cause cause) =>
        WithCorrection(cause.Pattern is null ? new double[PointCount * ResponseCount] : [.. cause.Pattern], cause);

    public double[] CorrectionOf(Cause cause) => WithCorrection(new double[PointCount * ResponseCount], cause);

    private double[] WithCorrection(double[] pattern, Cause cause)
    {
        for (int point = 0; cause.Correction is not null && point < PointCount; point++)
        {
            for (int feature = 0; feature < _coarseFeatures[point].Length; feature++)
            {
                Dense.AddScaled(
                    pattern.Row(point, ResponseCount),
                    _coarseFeatures[point][feature],
                    cause.Correction.Row(feature, ResponseCount)
                );
            }
        }

        return pattern;
    }

    private (double[] Pattern, double InflowShare) Map(double[][] maps, Func<int, double[]> changeAt)
    {
        double[] pattern = new double[PointCount * ResponseCount];
        for (int point = 0; point < PointCount; point++)
        {
            Dense.MultiplyTransposed(maps[point], changeAt(point), pattern.Row(point, ResponseCount));
        }

        return (pattern, Dense.Dot(Layout.InflowWeights, changeAt(UsualPoint)));
    }

    /// <summary>Typical readings, but for the pumps and the inflow, which are the point's.</summary>
    private double[] TypicalChannelsAt(int point)
    {
        double[] channels = [.. Layout.Typical];
        for (int pump = 0; pump < Layout.Pumps.Length; pump++)
        {
            if (Layout.Pumps[pump].Sensor >= 0)
            {
                channels[Layout.Pumps[pump].Sensor] =
                    (_pack.Plan.Points[point].PumpState >> pump & 1) * Layout.Pumps[pump].RunningFlowM3s;
            }
        }

        int pivot = Layout.Inputs.First(channel =>
            Layout.InflowWeights[channel] != 0
            && !Layout.Responses.Contains(channel)
            && Array.TrueForAll(Layout.Pumps, pump => pump.Sensor != channel)
        );
        channels[pivot] += (Finder.InflowAt(point) - Layout.Inflow(channels)) / Layout.InflowWeights[pivot];
        return channels;
    }
}
