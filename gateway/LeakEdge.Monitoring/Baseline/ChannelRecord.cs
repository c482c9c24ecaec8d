using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>What one channel has read in the history, and when.</summary>
internal sealed class ChannelRecord(int capacity)
{
    /// <summary>The least spread of a flow.</summary>
    private const double LeastSpreadM3s = 1e-5;

    /// <summary>The least spread of a pressure or a level.</summary>
    private const double LeastSpreadM = 1e-3;

    /// <summary>How many values followed one in the hour before.</summary>
    private int _consecutiveCount;

    public List<double> Values { get; } = new(capacity);

    public int LastHour { get; private set; } = int.MinValue / 2;

    public int DayCount { get; private set; }

    /// <summary>It is mostly read less often than hourly.</summary>
    public bool IsSparse => 2 * _consecutiveCount < Values.Count;

    /// <summary>By channel.</summary>
    public static ChannelRecord[] ReadAll(SiteContext site, Findings findings)
    {
        var reader = new ChannelReader(site.Pack, site.History, findings);
        double[] channels = new double[site.Pack.Plan.ChannelCount()];
        ChannelRecord[] records = [.. channels.Select(_ => new ChannelRecord(site.History.Count))];
        for (int hour = site.History.First; hour < site.History.End; hour++)
        {
            reader.Read(hour, channels);
            for (int channel = 0; channel < channels.Length; channel++)
            {
                records[channel].Add(hour, channels[channel]);
            }
        }

        return records;
    }

    public double Median() => Values.Count > 0 ? Values.Median() : 0;

    /// <summary>A robust standard deviation: the middle 96% of a normal law spans four.</summary>
    public double Spread(SensorKind kind)
    {
        double least = kind.IsFlowRate() ? LeastSpreadM3s : LeastSpreadM;
        double[] values = [.. Values];
        double span = ArrayStatistics.QuantileInplace(values, 0.98) - ArrayStatistics.QuantileInplace(values, 0.02);
        return values.Length == 0 ? least : Math.Max(least, span / 4);
    }

    private void Add(int hour, double value)
    {
        if (!double.IsNaN(value))
        {
            Values.Add(value);
            DayCount += hour / Hours.Day == LastHour / Hours.Day ? 0 : 1;
            _consecutiveCount += hour == LastHour + 1 ? 1 : 0;
            LastHour = hour;
        }
    }
}
