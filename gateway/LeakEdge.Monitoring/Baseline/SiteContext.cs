using LeakEdge.Hydraulics;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>The site, its readings and its assumptions: what every stage works on.</summary>
internal sealed record SiteContext(SitePack Pack, History History, LocalClock Clock, MonitorTuning Tuning)
{
    /// <summary>Of a tank's depth. One that empties within the hour still has a mean level.</summary>
    private const double EmptyShare = 0.12;

    private readonly (int Sensor, Tank Tank)[] _tanks =
    [
        .. Pack
            .Sensors.Index()
            .Where(sensor => sensor.Item.Kind == SensorKind.Level)
            .Select(sensor => (sensor.Index, Pack.Network.Nodes[Pack.Network.FindNode(sensor.Item.Element)].Tank!)),
    ];

    public CauseEffects Effects { get; } = new(Pack);

    /// <summary>The pressures below an empty tank, and the pump that fills it, are like nothing that was learned.</summary>
    public bool IsAnyTankEmpty(int hour, ChannelLayout layout)
    {
        foreach ((int sensor, Tank tank) in _tanks)
        {
            if (layout.Levels.Contains(sensor) && History[hour][sensor] < EmptyLevelM(tank, layout.Typical[sensor]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Near its lowest level, and well below where it is usually kept.</summary>
    private static double EmptyLevelM(Tank tank, double typicalM)
    {
        double nearLowestM = double.Lerp(tank.MinimumLevel, tank.MaximumLevel, EmptyShare);

        // A sensor that usually reads below the model's lowest level has another datum.
        double lowestM = typicalM > tank.MinimumLevel ? tank.MinimumLevel : 0;
        return Math.Min(nearLowestM, (lowestM + typicalM) / 2);
    }
}
