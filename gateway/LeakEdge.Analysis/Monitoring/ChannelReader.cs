using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>The history as the monitor believes it: without excluded hours and faulty sensors, and with the storage balances.</summary>
internal sealed class ChannelReader(SitePack pack, History history, MonitorState state)
{
    public void Read(int hour, Span<double> channels)
    {
        Span<double> before =
            stackalloc double[hour > history.First && pack.Plan.Balances.Count > 0 ? pack.Sensors.Count : 0];
        ReadSensors(hour, channels[..pack.Sensors.Count]);
        if (!before.IsEmpty)
        {
            ReadSensors(hour - 1, before);
        }

        pack.Plan.AddBalances(channels, before);
    }

    /// <summary>A logger stops and starts in mid-hour, and the mean of part of an hour does not go with the others' whole ones.</summary>
    private void DropEdgesOfGaps(int hour, Span<double> values)
    {
        if (hour - history.First < 2)
        {
            return;
        }

        ReadOnlySpan<double> earlier = history[hour - 2],
            before = history[hour - 1],
            after = history[Math.Min(hour + 1, history.End - 1)];
        if (!double.IsNaN(Dense.Dot(before, after)))
        {
            // Nothing is missing on either side, as in most hours.
            return;
        }

        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            if (double.IsNaN(before[sensor]) ? double.IsNaN(earlier[sensor]) : double.IsNaN(after[sensor]))
            {
                values[sensor] = double.NaN;
            }
        }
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
        DropEdgesOfGaps(hour, values);
        foreach (Cause cause in state.Causes)
        {
            if (cause.IsLeftOut && cause.IsActiveAt(hour) && pack.IndexOfSensor(cause.Element) is >= 0 and int sensor)
            {
                values[sensor] = double.NaN;
            }
        }
    }
}
