using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Readings;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>Feeds a monitor stored readings in time order, as the gateway would have.</summary>
internal static class Replay
{
    /// <param name="afterHour">Called with each hour's index, once the monitor has taken it.</param>
    /// <returns>Every event in its last state, in the order of detection.</returns>
    public static IReadOnlyList<MonitorEvent> Run(
        LeakMonitor monitor,
        HourlyReadings readings,
        Action<int>? afterHour = null
    )
    {
        // The monitor lets go of old events, so they are gathered as they come.
        var events = new OrderedDictionary<string, MonitorEvent>();
        for (int hour = 0; hour < readings.HourCount; hour++)
        {
            foreach (MonitorEvent news in monitor.Step(readings.TimeOf(hour), readings[hour]))
            {
                events[news.Id] = news;
            }

            afterHour?.Invoke(hour);
        }

        foreach (MonitorEvent current in monitor.Events)
        {
            events[current.Id] = current;
        }

        return [.. events.Values.OrderBy(told => told.DetectedAt)];
    }
}
