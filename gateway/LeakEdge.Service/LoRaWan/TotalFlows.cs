// The flow between two totals is even, and an hour takes the share of each interval that lies within it:
//
//     q = (T₂ − T₁) · volume of a count / (t₂ − t₁)        hour's mean = Σ q · overlap / Σ overlap
//
// A total that falls has wrapped if the flow is then plausible. Otherwise it was reset, and that interval is unknown.

using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Settings;

namespace LeakEdge.Service.LoRaWan;

/// <param name="totals">In order of time.</param>
/// <param name="largestWrapM3s">A wrap that needs more flow than this is taken for a reset.</param>
internal sealed class TotalFlows(List<BoughtSample> totals, BoughtSensor sensor, double largestWrapM3s)
{
    /// <summary>
    /// An hourly device may lose two uplinks. Across a longer gap, even flow would be a false reading of each hour.
    /// </summary>
    public const long LongestGapSeconds = (3 * 3600) + 600;

    private readonly List<BoughtSample> _steady = [.. totals.Where((_, index) => !IsGlitch(totals, index))];

    /// <summary>Null if no known interval reaches into the hour that starts at this Unix time.</summary>
    public HourSummary? Of(long hour)
    {
        List<(double Flow, long Seconds)> shares = [];
        foreach (var (first, second) in _steady.Zip(_steady.Skip(1)))
        {
            long seconds = Math.Min(second.At, hour + 3600) - Math.Max(first.At, hour);
            if (seconds > 0 && FlowBetween(first, second) is double flow)
            {
                shares.Add((flow, seconds));
            }
        }

        if (shares.Count == 0)
        {
            return null;
        }

        double mean = shares.Sum(share => share.Flow * share.Seconds) / shares.Sum(share => share.Seconds);

        // Glitches are counted, so that the number never falls as more totals come.
        int intervals = totals.Zip(totals.Skip(1)).Count(pair => pair.Second.At > hour && pair.First.At < hour + 3600);
        return new HourSummary(mean, shares.Min(share => share.Flow), shares.Max(share => share.Flow), intervals);
    }

    /// <summary>
    /// A total outside its two neighbours, which agree with each other, as the 0 of a device that is starting up.
    /// </summary>
    private static bool IsGlitch(List<BoughtSample> totals, int index)
    {
        if (index == 0 || index == totals.Count - 1)
        {
            return false;
        }

        var (before, value, after) = (totals[index - 1].Value, totals[index].Value, totals[index + 1].Value);
        bool nextIsGlitch = index + 2 < totals.Count && totals[index + 2].Value >= value;
        return before <= after && (value < before || (value > after && !nextIsGlitch));
    }

    private double? FlowBetween(BoughtSample first, BoughtSample second)
    {
        long seconds = second.At - first.At;
        double counts = second.Value - first.Value;
        bool falls = counts < 0;
        counts += falls ? sensor.Device.Rollover ?? 0 : 0;
        double flow = counts * sensor.SiPerCount / seconds;
        bool isWrap = counts >= 0 && counts < sensor.Device.Rollover / 2 && Math.Abs(flow) <= largestWrapM3s;
        bool isKnown = seconds <= LongestGapSeconds && (!falls || isWrap);
        return isKnown && Plausibility.IsPossible(SensorKind.Flow, flow) ? flow : null;
    }
}
