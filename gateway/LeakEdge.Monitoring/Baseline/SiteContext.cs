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

    private readonly (int Sensor, double EmptyM)[] _tanks =
    [
        .. Pack
            .Sensors.Index()
            .Where(sensor => sensor.Item.Kind == SensorKind.Level)
            .Select(sensor => (sensor.Index, EmptyLevelM(Pack, sensor.Item))),
    ];

    public CauseEffects Effects { get; } = new(Pack);

    /// <summary>The pressures below an empty tank, and the pump that fills it, are like nothing that was learned.</summary>
    public bool IsAnyTankEmpty(int hour, ChannelLayout layout)
    {
        foreach ((int sensor, double emptyM) in _tanks)
        {
            if (layout.Levels.Contains(sensor) && History[hour][sensor] < Math.Min(emptyM, layout.Typical[sensor] / 2))
            {
                return true;
            }
        }

        return false;
    }

    private static double EmptyLevelM(SitePack pack, Sensor level)
    {
        Tank tank = pack.Network.Nodes[pack.Network.FindNode(level.Element)].Tank!;
        return double.Lerp(tank.MinimumLevel, tank.MaximumLevel, EmptyShare);
    }
}
