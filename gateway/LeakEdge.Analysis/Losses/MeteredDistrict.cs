using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Losses;

/// <summary>The part of a network that its inflow meters enclose.</summary>
internal sealed class MeteredDistrict
{
    private readonly SitePlan? _plan;

    private MeteredDistrict(IReadOnlyList<Sensor> sensors, SitePlan? plan, ZoneModel? model) =>
        (Sensors, _plan, Model) = (sensors, plan, model);

    /// <summary>The readings must be of these, in this order.</summary>
    public IReadOnlyList<Sensor> Sensors { get; }

    public ZoneModel? Model { get; }

    /// <exception cref="InputException">The meters do not enclose the district.</exception>
    public static MeteredDistrict Of(SitePack pack)
    {
        if (pack.Plan.InflowWeights.All(weight => weight == 0))
        {
            throw new InputException(
                "the losses come from the inflow, and the sensor list does not measure it: "
                    + "it needs a meter on every inlet and outlet, and the level of every tank between them"
            );
        }

        ZoneModel? model = pack.HasModel ? ZoneModel.Of(pack.Network, pack.Sensors, EnclosedNodes(pack)) : null;
        return new MeteredDistrict(pack.Sensors, pack.Plan, model);
    }

    /// <summary>With no model, every flow meter is taken to point into the district.</summary>
    public static MeteredDistrict Of(IReadOnlyList<Sensor> sensors) =>
        sensors.Any(sensor => sensor.Kind == SensorKind.Flow)
            ? new(sensors, null, null)
            : throw new InputException("the losses come from the inflow, and the sensor list has no flow meter");

    /// <summary>
    /// For each hour, in m³/s: what came in, less what left by other meters and what tanks gained. NaN if a part is
    /// missing.
    /// </summary>
    public double[] NetInflows(HourlyReadings readings)
    {
        if (_plan is null)
        {
            return SumOf(readings, SensorKind.Flow);
        }

        double[] inflows = new double[readings.HourCount];
        double[] channels = new double[_plan.ChannelCount()];
        for (int hour = 0; hour < inflows.Length; hour++)
        {
            readings[hour][.._plan.Sensors.Count].CopyTo(channels);
            _plan.AddBalances(channels, hour > 0 ? readings[hour - 1] : []);
            inflows[hour] = Channels.WeightedSum(_plan.InflowWeights, channels);
        }

        return inflows;
    }

    /// <summary>For each hour, the sum of the sensors of one kind; NaN if one is missing.</summary>
    public static double[] SumOf(HourlyReadings readings, SensorKind kind)
    {
        double[] weights = [.. readings.Sensors.Select(sensor => sensor.Kind == kind ? 1.0 : 0)];
        return
        [
            .. Enumerable.Range(0, readings.HourCount).Select(hour => Channels.WeightedSum(weights, readings[hour])),
        ];
    }

    private static HashSet<int> EnclosedNodes(SitePack pack)
    {
        (SitePlan plan, Network network) = (pack.Plan, pack.Network);
        double[] balanceWeights = plan.InflowWeights[plan.Sensors.Count..];
        double SignOf(int sensor) =>
            plan.InflowWeights[sensor]
            + plan.Balances.Zip(balanceWeights, (balance, weight) => weight * balance.FlowSigns[sensor]).Sum();

        HashSet<int> boundary = [];
        HashSet<int> enclosed = [];
        foreach ((int index, Sensor meter) in plan.Sensors.Index().Where(sensor => SignOf(sensor.Index) != 0))
        {
            int link = network.FindLink(meter.Element);
            boundary.Add(link);
            enclosed.Add(SignOf(index) > 0 ? network.Links[link].To : network.Links[link].From);
        }

        for (var pending = new Queue<int>(enclosed); pending.TryDequeue(out int node); )
        {
            foreach (int link in network.LinksAt(node))
            {
                Link way = network.Links[link];
                bool isShut = way.InitialStatus == LinkStatus.Closed && way.Kind != LinkKind.Pump;
                if (!isShut && !boundary.Contains(link) && enclosed.Add(way.OtherEnd(node)))
                {
                    pending.Enqueue(way.OtherEnd(node));
                }
            }
        }

        return enclosed;
    }
}
