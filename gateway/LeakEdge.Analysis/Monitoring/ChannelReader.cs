using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>The history as the monitor believes it: without excluded hours and faulty sensors, and with the storage balances.</summary>
internal sealed class ChannelReader(SitePack pack, History history, MonitorState state)
{
    public void Read(int hour, Span<double> channels)
    {
        Span<double> before = stackalloc double[hour > history.First && pack.Plan.Balances.Count > 0 ? pack.Sensors.Count : 0];
        ReadSensors(hour, channels[..pack.Sensors.Count]);
        if (!before.IsEmpty)
        {
            ReadSensors(hour - 1, before);
        }

        pack.Plan.AddBalances(channels, before);
    }

    private void ReadSensors(int hour, Span<double> values)
    {
        foreach (HourRange range in state.Exclusions)
        {
            if (hour >= range.From && hour < range.To)
            {
                values.Fill(double.NaN);
                return;
            }
        }

        history[hour].CopyTo(values);
        foreach (Cause cause in state.Causes)
        {
            if (cause.IsLeftOut && cause.IsActiveAt(hour) && pack.IndexOfSensor(cause.Element) is >= 0 and int sensor)
            {
                values[sensor] = double.NaN;
            }
        }
    }
}
